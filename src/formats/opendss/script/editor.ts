import { runInNewContext } from 'node:vm';
import { describePlace } from '../../../errors.js';
import { didYouMean } from '../../../suggest.js';
import { CircuitObject, type DssClass, type DssObject } from '../classes/object.js';
import { CLASSES, PassedOver, Unsupported } from '../classes/registry.js';
import { LoadShape } from '../classes/shapes.js';
import { Source } from '../classes/source.js';
import { shortened, type Value } from '../syntax/value.js';
import type { Circuit } from './circuit.js';
import type { Statement } from './statement.js';

const PATTERN_TIMEOUT_MS = 2000;

/** The commands that define and change objects. */
export class Editor {
  readonly #circuit: Circuit;
  /** The object that `~` goes on with. */
  #active: DssObject | undefined;

  constructor(circuit: Circuit) {
    this.#circuit = circuit;
  }

  define(statement: Statement): void {
    const circuit = this.#circuit;
    const target = statement.take('an object, as in "line.l1"');
    if (target.word().startsWith('circuit.')) this.#defineCircuit(target);
    else {
      const [type, name] = this.#classAndName(target);
      const known = circuit.find(type, name);
      if (known instanceof CircuitObject)
        target.fail(`it is already defined at ${describePlace(known.place)}; use "edit"`);
      this.#active = known ?? circuit.add(type, name, target.place);
      if (this.#active instanceof CircuitObject && circuit.name === undefined)
        target.fail('"new circuit.NAME" must come first');
    }
    this.editActive(statement);
  }

  #defineCircuit(target: Value): void {
    const circuit = this.#circuit;
    if (circuit.name !== undefined) target.fail('there is a circuit already; "clear" must come first');
    circuit.name = target.word().slice('circuit.'.length);
    if (!circuit.find(LoadShape, 'default')) circuit.add(LoadShape, 'default', target.place);
    this.#active = circuit.add(Source, 'source', target.place);
  }

  select(target: Value): void {
    if (target.word().startsWith('circuit.')) this.#active = undefined;
    else {
      const [type, name] = this.#classAndName(target);
      const isPassedOver = type.prototype instanceof PassedOver;
      this.#active = isPassedOver
        ? new type(this.#circuit, name, target.place)
        : this.#circuit.named(type, target, name);
    }
  }

  editActive(statement: Statement): void {
    this.#edit(this.#active ?? statement.fail('there is no object before this line to edit'), statement);
  }

  batchEdit(statement: Statement): void {
    const target = statement.take('a class and a pattern, as in "load..*"');
    const [type] = this.#classAndName(target);
    const objects = this.#circuit.visit(type, target.place);
    const isMatch = matches(target.text.slice(target.text.indexOf('.') + 1), objects, target);
    for (const object of objects.filter((_, k) => isMatch[k])) {
      this.#active = object;
      this.#edit(object, statement);
    }
  }

  enable(target: Value, enabled: boolean): void {
    const [type, name] = this.#classAndName(target);
    if (name !== '*') this.select(target);
    for (const object of name === '*' ? this.#circuit.visit(type, target.place) : [this.#active]) {
      if (object instanceof CircuitObject) object.enable(enabled);
    }
  }

  /** Without a class, a name is of the same class as the last object. */
  #classAndName(target: Value): [DssClass, string] {
    const word = target.word();
    const dot = word.indexOf('.');
    const className = word.slice(0, Math.max(dot, 0));
    const type = dot < 0 ? (this.#active?.constructor as DssClass | undefined) : CLASSES.get(className);
    if (dot >= 0 && !type)
      target.fail(`OpenDSS has no class "${shortened(className)}"${didYouMean(className, CLASSES.keys())}`);
    return type && dot < word.length - 1
      ? [type, word.slice(dot + 1)]
      : target.fail('expected a class and a name, as in "line.l1"');
  }

  #edit(object: DssObject, statement: Statement): void {
    if (object instanceof PassedOver) return;
    const type = object.constructor as DssClass;
    const isLoose = object instanceof Unsupported;
    for (const [property, value] of statement.properties(type.properties, object.fullName, isLoose)) {
      if (property === 'like') object.copy(this.#circuit.named(type, value));
      else object.set(property, value);
    }
    object.finishEdit();
  }
}

/** A user's pattern can take for ever to match, and only a context of its own can be stopped. */
function matches(pattern: string, objects: readonly DssObject[], target: Value): boolean[] {
  try {
    const context = { pattern: new RegExp(pattern, 'i'), names: objects.map(({ name }) => name) };
    return runInNewContext('names.map((name) => pattern.test(name))', context, { timeout: PATTERN_TIMEOUT_MS });
  } catch (error) {
    return target.fail(
      error instanceof SyntaxError ? 'this is no regular expression' : 'this pattern takes too long to match',
    );
  }
}
