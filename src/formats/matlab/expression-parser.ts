import { MAX_NESTING } from './limits.js';
import { Scanner } from './scanner.js';
import type { Expression, Operation, Reference, Step, Table } from './syntax.js';

/** Binary operators, from the loosest to the tightest. Signs, then powers, bind tighter still. */
const LEVELS = [/\|\|/y, /&&/y, /\|(?!\|)/y, /&(?!&)/y, /[=~!<>]=|[<>]/y, /:/y, /[-+](?!=)/y, /\.?[*/](?!=)/y];
const RANGE_LEVEL = 5;
const SIGN = /[-+~!]/y;
const POWER = /\.?\^/y;
const TRANSPOSE = /\.?'/y;

export class ExpressionParser extends Scanner {
  #depth = 0;
  /** True directly inside `[…]` or `{…}`, where a space can part two cells. */
  #inTable = false;

  expression(): Expression {
    return this.#level(0);
  }

  /** Runs `parse` one level of nesting down. */
  nested<Result>(parse: () => Result, inTable: boolean = this.#inTable): Result {
    if (++this.#depth > MAX_NESTING) this.fail(`nested more than ${MAX_NESTING} deep`);
    const outer = this.#inTable;
    this.#inTable = inTable;
    const result = parse();
    this.#inTable = outer;
    this.#depth--;
    return result;
  }

  #level(level: number): Expression {
    if (level === LEVELS.length) return this.#signed(() => this.#power());
    const first = this.#level(level + 1);
    const rest: Required<Operation>[] = [];
    for (let operator = this.#operator(level); operator; operator = this.#operator(level)) {
      rest.push({ operator, operand: this.#level(level + 1) });
    }
    if (rest.length === 0) return first;
    if (level !== RANGE_LEVEL) return { kind: 'chain', first, rest };
    if (rest.length > 2) this.fail('a range has at most three parts');
    return { kind: 'range', parts: [first, ...rest.map(({ operand }) => operand)] };
  }

  /** In a table, `1 -2` is two cells, while `1 - 2` and `1-2` are one. */
  #operator(level: number): string | undefined {
    this.skipSpace();
    const startsCell = this.#inTable && this.followsSpace && /[-+]/.test(this.next) && !this.isSpaceAt(1);
    return startsCell ? undefined : this.take(LEVELS[level]);
  }

  #signed(operand: () => Expression): Expression {
    this.skipSpace();
    const operator = this.take(SIGN);
    return operator ? { kind: 'unary', operator, operand: this.nested(() => this.#signed(operand)) } : operand();
  }

  #power(): Expression {
    const first = this.#primary();
    const rest: Operation[] = [];
    for (;;) {
      if (this.#continuesValue() && this.take(TRANSPOSE)) rest.push({ operator: "'" });
      else {
        const operator = this.take(POWER);
        if (!operator) return rest.length > 0 ? { kind: 'chain', first, rest } : first;
        rest.push({ operator, operand: this.#signed(() => this.#primary()) });
      }
    }
  }

  /** Whether a bracket or quote here would belong to the value before it. */
  #continuesValue(): boolean {
    this.skipSpace();
    return !(this.#inTable && this.followsSpace);
  }

  #primary(): Expression {
    const value = this.number();
    if (value !== undefined) return { kind: 'number', value };
    if (this.next === "'" || this.next === '"') return { kind: 'text', text: this.quoted() };
    if (this.accept('[')) return this.nested(() => this.#table('[]'), true);
    if (this.accept('{')) return this.nested(() => this.#table('{}'), true);
    if (this.accept('(')) {
      const inner = this.nested(() => this.expression(), false);
      this.expect(')');
      return inner;
    }
    if (this.peekName() === undefined) this.unexpected('a value');
    const name = this.name();
    return name === 'end' ? { kind: 'end' } : this.#reference(name);
  }

  #reference(name: string): Reference {
    const steps: Step[] = [];
    while (this.#continuesValue()) {
      if (this.take(/\.(?=[A-Za-z_])/y)) steps.push({ kind: 'field', name: this.name() });
      else if (this.accept('(')) steps.push({ kind: '()', subscripts: this.#subscripts(')') });
      else if (this.accept('{')) steps.push({ kind: '{}', subscripts: this.#subscripts('}') });
      else break;
      if (steps.length > MAX_NESTING) this.fail(`nested more than ${MAX_NESTING} deep`);
    }
    return { kind: 'reference', name, steps };
  }

  #subscripts(closer: string): Expression[] {
    const subscripts: Expression[] = [];
    this.skipSpace();
    if (this.accept(closer)) return subscripts;
    do {
      this.skipSpace();
      subscripts.push(this.accept(':') ? { kind: 'all' } : this.nested(() => this.expression(), false));
      this.skipSpace();
    } while (this.accept(','));
    this.expect(closer);
    return subscripts;
  }

  #table(kind: Table['kind']): Table {
    const opened = this.line;
    const numbers: number[] = [];
    const computed = new Map<number, Expression>();
    const rowEnds: number[] = [];
    const rowLines: number[] = [];
    let mayStartCell = true;
    for (;;) {
      this.skipSpace();
      const { next } = this;
      const isInRow = rowLines.length > rowEnds.length;
      if (next === ';' || next === '\n' || next === kind[1]) {
        if (isInRow) rowEnds.push(numbers.length);
        this.accept(next);
        if (next === kind[1]) return { kind, numbers, computed, rowEnds, rowLines };
        mayStartCell = true;
      } else if (next === ',' && !mayStartCell) {
        this.at++;
        mayStartCell = true;
      } else if (next === '' || next === '=') {
        this.fail(`this "${kind[0]}" has no "${kind[1]}"`, opened);
      } else {
        if (!mayStartCell && !this.followsSpace) this.unexpected('a space, a comma or the end of the row');
        if (!isInRow) rowLines.push(this.line);
        const plain = this.plainCell();
        if (plain === undefined) computed.set(numbers.length, this.expression());
        numbers.push(plain ?? 0);
        mayStartCell = false;
      }
    }
  }
}
