import { InputError, type Place } from '../../../errors.js';
import { type Parameter, type Token, tokensOf } from './parameters.js';
import { evaluateRpn, plainNumber } from './rpn.js';

/** What a word may begin with to mean each choice. The first match counts. */
export type Choices<Choice> = readonly (readonly [spelling: RegExp, choice: Choice, shown: string])[];

/** The script's `var @name=…`, by their lower-case names. */
export type Variables = ReadonlyMap<string, Parameter>;

const YES_OR_NO: Choices<boolean> = [
  [/^[yt]/, true, 'yes'],
  [/^[nf]/, false, 'no'],
];

/** How much of a user's text a message repeats. */
const QUOTED_LENGTH = 60;

export function shortened(text: string): string {
  return text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text;
}

/** The text that a script gives for a property or an option, read as whichever type that takes. */
export class Value {
  readonly text: string;
  readonly place: Place;
  readonly enclosed: boolean;
  /** What comes before it in messages: `line.l1: length=`. */
  readonly #subject: string;
  readonly #variables: Variables;

  constructor(given: Pick<Token, 'text' | 'enclosed'>, subject: string, place: Place, variables: Variables) {
    // A variable may stand for a bus, with the nodes after it.
    const name = given.text.startsWith('@') ? given.text.split('.', 1)[0] : '';
    const variable = variables.get(name.toLowerCase());
    this.text = variable ? variable.text + given.text.slice(name.length) : given.text;
    this.enclosed = given.enclosed || variable?.enclosed === true;
    this.place = place;
    this.#subject = subject;
    this.#variables = variables;
  }

  fail(problem: string): never {
    throw new InputError(`${this.#subject}${shortened(this.text)}: ${problem}`, this.place);
  }

  /** For what OpenDSS can do and we cannot. */
  refuse(advice = ''): never {
    return this.fail(`this would change the load flow, and is not supported${advice && `; ${advice}`}`);
  }

  /** In lower case, as all names are. */
  word(): string {
    return this.text.trim().toLowerCase();
  }

  number(): number {
    const words = (): string[] => this.items().map((item) => shortened(item.text));
    const result = this.enclosed ? evaluateRpn(words()) : plainNumber(this.text);
    if (typeof result === 'string') return this.fail(result);
    return Number.isFinite(result) ? result : this.fail('expected a finite number');
  }

  positive(): number {
    const number = this.number();
    return number > 0 ? number : this.fail('expected a number above 0');
  }

  integer(least: number, most: number): number {
    const number = Math.round(this.number());
    return number >= least && number <= most ? number : this.fail(`expected a whole number from ${least} to ${most}`);
  }

  flag(): boolean {
    return this.choice(YES_OR_NO);
  }

  choice<Choice>(choices: Choices<Choice>): Choice {
    const word = this.word();
    const match = choices.find(([spelling]) => spelling.test(word));
    return match ? match[1] : this.fail(`expected one of ${choices.map(([, , shown]) => shown).join(', ')}`);
  }

  items(): Value[] {
    return this.#rows().flat();
  }

  numbers(): number[] {
    return this.items().map((item) => item.number());
  }

  /** A symmetric matrix, from its lower triangle or from all of it. What the text leaves out is 0. */
  matrix(order: number): number[][] {
    const matrix = Array.from({ length: order }, () => new Array<number>(order).fill(0));
    for (const [i, row] of this.#matrixRows(order).slice(0, order).entries()) {
      if (row.length > order) this.fail(`does not fit ${order} phases; give the phases first, and "|" between rows`);
      for (const [j, item] of row.entries()) matrix[i][j] = matrix[j][i] = item.number();
    }
    return matrix;
  }

  #matrixRows(order: number): Value[][] {
    const rows = this.#rows();
    const [all] = rows;
    if (rows.length > 1 || all.length <= order) return rows;
    const cut = (startOf: (row: number) => number): Value[][] =>
      Array.from({ length: order }, (_, row) => all.slice(startOf(row), startOf(row + 1)));
    if (all.length === (order * (order + 1)) / 2) return cut((row) => (row * (row + 1)) / 2);
    return all.length === order * order ? cut((row) => row * order) : rows;
  }

  #rows(): Value[][] {
    const rows: Value[][] = [[]];
    for (const token of tokensOf(this.text, ',=|')) {
      if (token.text !== '') rows.at(-1)?.push(new Value(token, this.#subject, this.place, this.#variables));
      else if (token.delimiter === ',') this.fail('a value is missing between two commas');
      if (token.delimiter === '|') rows.push([]);
    }
    return rows;
  }
}
