/** Runs the small part of MATLAB in which case files compute their tables. What it cannot run, it refuses. */
import { InputError } from '../../errors.js';
import { didYouMean } from '../../suggest.js';
import { FUNCTIONS, type MatlabFunction } from './functions.js';
import { readPart, type Subscript, withoutPart, writePart } from './indexing.js';
import { Budget, MatlabError } from './limits.js';
import { applyBinary, applyUnary, range, transpose } from './operators.js';
import { parseMatlab } from './parser.js';
import type { Expression, Operation, Reference, Statement, Step } from './syntax.js';
import { tableValue } from './tables.js';
import {
  type Cells,
  copyOf,
  isCells,
  isMatrix,
  isStruct,
  isTrue,
  scalar,
  sizeOf,
  toMatrix,
  toNumber,
  type Value,
  zeros,
} from './values.js';

/** What the caller adds to MATLAB's own names. */
export interface Library {
  readonly functions?: ReadonlyMap<string, MatlabFunction>;
  /** Commands that define variables. */
  readonly scripts?: ReadonlyMap<string, ReadonlyMap<string, number>>;
}

export interface Workspace {
  /** The names that the file's function returns; none for a script. */
  readonly outputs: readonly string[];
  readonly variables: ReadonlyMap<string, Value>;
}

/** What one node of the tree costs, in the budget's unit of one number computed. */
const NODE_COST = 30;

export function runMatlab(text: string, file: string, library: Library = {}): Workspace {
  const { outputs, body } = parseMatlab(text, file);
  const interpreter = new Interpreter(new Budget(text.length), library);
  try {
    interpreter.run(body);
  } catch (error) {
    throw error instanceof MatlabError ? new InputError(error.message, { file, line: interpreter.line }) : error;
  }
  return { outputs, variables: interpreter.variables };
}

class Interpreter {
  readonly variables = new Map<string, Value>();
  line = 1;
  /** What `end` stands for in each subscript that is being evaluated. */
  readonly #ends: number[] = [];

  constructor(
    readonly budget: Budget,
    readonly library: Library,
  ) {}

  /** False once the file has returned. */
  run(body: readonly Statement[]): boolean {
    return body.every((statement) => {
      this.line = statement.line;
      return this.#execute(statement);
    });
  }

  #execute(statement: Statement): boolean {
    switch (statement.kind) {
      case 'assign':
        this.#assign(statement.target, statement.value);
        return true;
      case 'assign-each':
        this.#assignEach(statement.names, statement.value);
        return true;
      case 'evaluate':
        this.#command(statement.value);
        return true;
      case 'if': {
        const taken = statement.branches.find(({ line, condition }) => {
          this.line = line;
          return !condition || isTrue(this.evaluate(condition), this.budget);
        });
        return this.run(taken?.body ?? []);
      }
      case 'for':
        return this.#loop(statement);
      case 'return':
        return false;
    }
  }

  #loop({ name, values, body }: Extract<Statement, { kind: 'for' }>): boolean {
    const all = toMatrix(this.#own(values));
    for (let column = 1; all.rows > 0 && column <= all.columns; column++) {
      this.budget.spend(3 * NODE_COST);
      this.variables.set(name, readPart(all, [':', scalar(column)], this.budget));
      if (!this.run(body)) return false;
    }
    return true;
  }

  #command(expression: Expression): void {
    const script = expression.kind === 'reference' ? this.library.scripts?.get(expression.name) : undefined;
    if (!script) this.#results(expression, 0);
    for (const [name, value] of script ?? []) this.variables.set(name, this.evaluate({ kind: 'number', value }));
  }

  #assignEach(names: readonly string[], expression: Expression): void {
    const results = this.#results(expression, names.length);
    if (results.length < names.length) {
      throw new MatlabError(`${names.length} results are asked for, but there are only ${results.length}`);
    }
    for (const [at, name] of names.entries()) this.variables.set(name, copyOf(results[at], this.budget));
  }

  /** A value that no variable holds. */
  #own(expression: Expression): Value {
    const value = this.evaluate(expression);
    return expression.kind === 'reference' ? copyOf(value, this.budget) : value;
  }

  #assign({ name, steps }: Reference, expression: Expression): void {
    const value = this.#own(expression);
    if (isMatrix(value)) value.line = this.line;
    const deletes = expression.kind === '[]' && expression.numbers.length === 0;
    const store = (into: Value | undefined, depth: number): Value => {
      const step = steps[depth];
      if (!step) return value;
      if (step.kind === 'field') {
        const isUnset = into === undefined || (isMatrix(into) && sizeOf(into) === 0);
        const struct: Value = isUnset ? { kind: 'struct', fields: new Map() } : into;
        if (!isStruct(struct)) throw new MatlabError(`cannot set the field "${step.name}" of what is no struct`);
        struct.fields.set(step.name, store(struct.fields.get(step.name), depth + 1));
        return struct;
      }
      if (depth < steps.length - 1) throw new MatlabError('arrays of structs are not supported');
      if (step.kind === '{}') return this.#storeItem(into ?? { kind: 'cells', items: [] }, step.subscripts, value);
      const matrix = toMatrix(into ?? { ...zeros(0, 0, this.budget), line: this.line });
      const subscripts = this.#subscripts(step.subscripts, matrix.rows, matrix.columns);
      if (deletes) return { ...withoutPart(matrix, subscripts, this.budget), line: matrix.line };
      writePart(matrix, subscripts, toMatrix(value), this.budget);
      return matrix;
    };
    this.variables.set(name, store(this.variables.get(name), 0));
  }

  #storeItem(cells: Value, subscripts: readonly Expression[], value: Value): Value {
    if (!isCells(cells)) throw new MatlabError('only a cell array takes {…}');
    cells.items[this.#itemIndex(cells, subscripts, cells.items.length + 1)] = value;
    return cells;
  }

  #itemIndex({ items, columns = 1 }: Cells, subscripts: readonly Expression[], most: number): number {
    if (columns > 1) throw new MatlabError('a cell array of several columns cannot be indexed');
    const [row, column = 1, ...more] = this.#subscripts(subscripts, items.length, 1).map(toNumber);
    if (Number.isInteger(row) && row >= 1 && row <= most && column === 1 && more.length === 0) return row - 1;
    throw new MatlabError(`this cell array takes one subscript, from 1 to ${most}`);
  }

  evaluate(expression: Expression): Value {
    this.budget.spend(NODE_COST);
    switch (expression.kind) {
      case 'number':
        return scalar(expression.value);
      case 'text':
        return expression.text;
      case 'all':
        throw new MatlabError('":" alone can only be a subscript');
      case 'end':
        if (this.#ends.length === 0) throw new MatlabError('"end" has no value outside a subscript');
        return scalar(this.#ends[this.#ends.length - 1]);
      case 'unary':
        return applyUnary(expression.operator, this.evaluate(expression.operand), this.budget);
      case 'chain':
        return expression.rest.reduce((left, next) => this.#operate(left, next), this.evaluate(expression.first));
      case 'range': {
        const parts = expression.parts.map((part) => toNumber(this.evaluate(part)));
        return range(parts[0], parts.length === 3 ? parts[1] : 1, parts[parts.length - 1], this.budget);
      }
      case 'reference': {
        const [value] = this.#results(expression, 1);
        if (value === undefined) throw new MatlabError(`"${expression.name}" has no value`);
        return value;
      }
      default:
        return tableValue(expression, this);
    }
  }

  #operate(left: Value, { operator, operand }: Operation): Value {
    this.budget.spend(NODE_COST);
    if (!operand) return isCells(left) ? copyOf(left, this.budget) : transpose(toMatrix(left), this.budget);
    if (operator !== '&&' && operator !== '||') return applyBinary(operator, left, this.evaluate(operand), this.budget);
    const isSettled = isTrue(left, this.budget) === (operator === '||');
    return scalar(isSettled ? operator === '||' : isTrue(this.evaluate(operand), this.budget));
  }

  #results(expression: Expression, wanted: number): Value[] {
    if (expression.kind !== 'reference') return [this.evaluate(expression)];
    const variable = this.variables.get(expression.name);
    if (variable === undefined) return this.#call(expression, wanted);
    return [expression.steps.reduce((value, step) => this.#select(value, step), variable)];
  }

  #call({ name, steps }: Reference, wanted: number): Value[] {
    const known = this.library.functions?.get(name) ?? FUNCTIONS.get(name);
    if (!known) {
      const hint = didYouMean(name, [...this.variables.keys(), ...FUNCTIONS.keys()]);
      throw new MatlabError(`"${name}" is neither a variable nor a function that can be evaluated here${hint}`);
    }
    const [list = { kind: '()', subscripts: [] }, ...more] = steps;
    if (list.kind !== '()' || more.length > 0) throw new MatlabError(`the result of "${name}" cannot be indexed`);
    const args = list.subscripts.map((argument) => this.evaluate(argument));
    if (args.length < known.takes[0] || args.length > known.takes[1]) {
      throw new MatlabError(`"${name}" is not supported with ${args.length} argument(s)`);
    }
    const results = [known.call(args, this.budget, wanted)].flat();
    this.budget.spend(NODE_COST * results.length);
    return results;
  }

  #select(value: Value, step: Step): Value {
    if (step.kind === 'field') {
      const field = isStruct(value) ? value.fields.get(step.name) : undefined;
      if (field !== undefined) return field;
      const hint = isStruct(value) ? didYouMean(step.name, value.fields.keys()) : '';
      throw new MatlabError(`there is no field "${step.name}"${hint}`);
    }
    if (step.kind === '{}') {
      if (!isCells(value)) throw new MatlabError('only a cell array takes {…}');
      return value.items[this.#itemIndex(value, step.subscripts, value.items.length)];
    }
    const matrix = toMatrix(value);
    return readPart(matrix, this.#subscripts(step.subscripts, matrix.rows, matrix.columns), this.budget);
  }

  #subscripts(expressions: readonly Expression[], rows: number, columns: number): Subscript[] {
    return expressions.map((expression, at) => {
      if (expression.kind === 'all') return ':';
      this.#ends.push(expressions.length === 1 ? rows * columns : at === 0 ? rows : columns);
      const subscript = toMatrix(this.evaluate(expression));
      this.#ends.pop();
      return subscript;
    });
  }
}
