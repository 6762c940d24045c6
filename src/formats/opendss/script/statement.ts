import { InputError, type Place } from '../../../errors.js';
import { didYouMean } from '../../../suggest.js';
import type { Parameter } from '../syntax/parameters.js';
import { shortened, Value, type Variables } from '../syntax/value.js';
import type { Vocabulary } from '../syntax/vocabulary.js';

/** One command's parameters, which are taken from the front. */
export class Statement {
  readonly parameters: readonly Parameter[];
  readonly place: Place;
  readonly #command: string;
  readonly #variables: Variables;
  #next = 0;

  constructor(command: string, parameters: readonly Parameter[], place: Place, variables: Variables) {
    this.#command = command;
    this.parameters = parameters;
    this.place = place;
    this.#variables = variables;
  }

  fail(problem: string): never {
    throw new InputError(problem, this.place);
  }

  /** The next parameter, whatever name it is given under. */
  takeIfAny(): Value | undefined {
    const parameter = this.parameters[this.#next++];
    return parameter?.text ? new Value(parameter, `${this.#command} `, this.place, this.#variables) : undefined;
  }

  take(expected: string): Value {
    return this.takeIfAny() ?? this.fail(`"${this.#command}" needs ${expected}`);
  }

  /** The rest, each with its full name. A value without a name belongs to the property after the last. */
  *properties(vocabulary: Vocabulary, owner: string, skipUnknown = false): Iterable<[string, Value]> {
    const subject = shortened(owner);
    let position = -1;
    for (let at = this.#next; at < this.parameters.length; at++) {
      const parameter = this.parameters[at];
      const { name, text } = parameter;
      if (text === '') {
        this.#refuseGap(at, subject);
        return;
      }
      position = name === '' ? position + 1 : (vocabulary.positionOf(name) ?? Infinity);
      const property = vocabulary.names[position];
      if (skipUnknown && (name === '' || !property)) continue;
      if (!property && name === '') this.fail(`${subject}: "${shortened(text)}" belongs to no property`);
      if (!property) this.fail(`${subject}: "${shortened(name)}" is unknown${didYouMean(name, vocabulary.names)}`);
      yield [property, new Value(parameter, `${subject}: ${property}=`, this.place, this.#variables)];
    }
  }

  #refuseGap(at: number, subject: string): void {
    if (this.parameters.slice(at).every(({ text }) => text === '')) return;
    const where = this.parameters[at].name
      ? `${shortened(this.parameters[at].name)} has no value`
      : 'a value is missing';
    this.fail(`${subject}: ${where}, and OpenDSS would drop the rest of the line`);
  }
}
