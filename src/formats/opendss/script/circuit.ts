import { describePlace, InputError, type Place } from '../../../errors.js';
import { didYouMean } from '../../../suggest.js';
import { CircuitElement, type DssClass, type DssObject } from '../classes/object.js';
import type { EarthModel } from '../physics/line-constants.js';
import type { Value } from '../syntax/value.js';
import type { ScriptFiles } from './files.js';

const MAX_WARNINGS = 50;
/** Over all the commands that go through a whole class, such as `batchedit`. */
const MAX_VISITS = 10_000_000;

/** What `CalcVoltageBases` went by. */
export interface BaseCalculation {
  /** Between lines. */
  readonly candidatesKv: readonly number[];
  /** Each source's setting, and each regulator's tap, at that time. */
  readonly settings: ReadonlyMap<DssObject, number>;
}

/** All that a script has defined and set since its last `clear`. */
export class Circuit {
  readonly files: ScriptFiles;
  /** Undefined until `new circuit`. */
  name: string | undefined;
  frequencyHz: number;
  earthModel: EarthModel = 'deri';
  loadMultiplier = 1;
  generationMultiplier = 1;
  controlsAct = true;
  /** The `set mode` that last left snapshots for a time series or another study. */
  study: Value | undefined;
  voltageBasesKv: readonly number[] | undefined;
  baseCalculation: BaseCalculation | undefined;
  /** To ground, from `SetkVBase`. */
  readonly busBasesKv = new Map<string, number>();
  readonly positions = new Map<string, { x: number; y: number }>();
  /** How often OpenDSS would have built its matrices by now. */
  solutions = 0;
  /** The number, within the script, of the last `solve` in which the controls acted, or 0. */
  controlledSolve = 0;
  /** In the order of their definition. */
  readonly objects: DssObject[] = [];
  readonly #byClass = new Map<string, Map<string, DssObject>>();
  #warnings = new Set<string>();
  #visits = 0;
  readonly #shared = new Map<string, unknown>();

  constructor(files: ScriptFiles, frequencyHz: number) {
    this.files = files;
    this.frequencyHz = frequencyHz;
  }

  add<Instance extends DssObject>(type: DssClass<Instance>, name: string, place: Place): Instance {
    const object = new type(this, name, place);
    this.objects.push(object);
    this.#byClass.set(type.className, (this.#byClass.get(type.className) ?? new Map()).set(name, object));
    object.finishEdit();
    return object;
  }

  find<Instance extends DssObject>(type: DssClass<Instance>, name: string): Instance | undefined {
    return this.#byClass.get(type.className)?.get(name) as Instance | undefined;
  }

  all<Instance extends DssObject>(type: DssClass<Instance>): Instance[] {
    return [...(this.#byClass.get(type.className)?.values() ?? [])] as Instance[];
  }

  /** As `all`, for a command that a script could repeat without end. */
  visit<Instance extends DssObject>(type: DssClass<Instance>, command: Place): Instance[] {
    const objects = this.all(type);
    // A pattern costs as much to set up as some hundreds of objects do to visit.
    this.#visits += objects.length + 200;
    if (this.#visits <= MAX_VISITS) return objects;
    throw new InputError(`the commands that go through a whole class pass the limit of ${MAX_VISITS} objects`, command);
  }

  /** The object that a value names, which the script must have defined by now. */
  named<Instance extends DssObject>(type: DssClass<Instance>, value: Value, name: string = value.word()): Instance {
    return this.find(type, name) ?? this.#failToFind(type.className, name, value);
  }

  /** The element that a value such as `line.l1` names. */
  element(value: Value): CircuitElement {
    const [className, ...rest] = value.word().split('.');
    const name = rest.join('.') || value.fail('expected a class and a name, as in "line.l1"');
    const object = this.#byClass.get(className)?.get(name) ?? this.#failToFind(className, name, value);
    return object instanceof CircuitElement ? object : value.fail('expected a line, a transformer or the like');
  }

  #failToFind(className: string, name: string, value: Value): never {
    const known = [...(this.#byClass.get(className)?.keys() ?? [])].slice(0, 1000).map((each) => each.slice(0, 100));
    return value.fail(`no ${className} of this name is defined before this line${didYouMean(name, known)}`);
  }

  warn(problem: string, place: Place): void {
    if (this.#warnings.size < MAX_WARNINGS) this.#warnings.add(`${describePlace(place)}: ${problem}`);
  }

  /** For a look at the circuit before it is whole, of which the user need not hear. */
  withoutWarnings<Result>(look: () => Result): Result {
    const warnings = this.#warnings;
    this.#warnings = new Set();
    try {
      return look();
    } finally {
      this.#warnings = warnings;
    }
  }

  get warnings(): string[] {
    return [...this.#warnings, ...(this.#warnings.size === MAX_WARNINGS ? ['further warnings are left out'] : [])];
  }

  /** What thousands of objects have in common, such as a load model, is made once for each `key`. */
  shared<Thing>(key: string, make: () => Thing): Thing {
    if (!this.#shared.has(key)) this.#shared.set(key, make());
    return this.#shared.get(key) as Thing;
  }
}
