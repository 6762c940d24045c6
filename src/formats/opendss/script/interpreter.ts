import { dirname, resolve } from 'node:path';
import { InputError, type Place } from '../../../errors.js';
import { didYouMean } from '../../../suggest.js';
import { readText } from '../../text.js';
import { RegControl } from '../classes/controls.js';
import type { DssObject } from '../classes/object.js';
import { Source } from '../classes/source.js';
import { type Parameter, parametersOf } from '../syntax/parameters.js';
import { shortened, Value } from '../syntax/value.js';
import { Circuit } from './circuit.js';
import { COMMANDS, REFUSED_COMMANDS } from './commands.js';
import { coordinatesOf } from './data-files.js';
import { Editor } from './editor.js';
import { ScriptFiles } from './files.js';
import { OPTIONS, setOption } from './options.js';
import { Statement } from './statement.js';

const MAX_REDIRECT_DEPTH = 50;
const MAX_VARIABLE_LENGTH = 1_000_000;
const DEFAULT_BASES_KV = [0.208, 0.48, 12.47, 24.9, 34.5, 115, 230];

/** Called at each `solve` in which the controls act. */
type SolveListener = (circuit: Circuit, place: Place) => void;

/** The circuit that a script leaves. Nothing is shown or written on the way, and only `onSolve` may solve. */
export function runScript(file: string, onSolve?: SolveListener): Circuit {
  const interpreter = new Interpreter(file, onSolve);
  interpreter.run(file);
  return interpreter.circuit;
}

class Interpreter {
  circuit: Circuit;
  #editor: Editor;
  #defaultFrequencyHz = 60;
  #solves = 0;
  readonly #onSolve: SolveListener | undefined;
  readonly #files: ScriptFiles;
  readonly #variables = new Map<string, Parameter>();
  /** The files that are being read, outermost first. */
  readonly #reading: string[] = [];

  constructor(script: string, onSolve: SolveListener | undefined) {
    this.#onSolve = onSolve;
    this.#files = new ScriptFiles(script);
    this.circuit = new Circuit(this.#files, this.#defaultFrequencyHz);
    this.#editor = new Editor(this.circuit);
  }

  run(file: string): void {
    this.#reading.push(resolve(file));
    let comment: Place | undefined;
    for (const [index, line] of readText(file).split('\n').entries()) {
      const place = { file, line: index + 1 };
      // As in OpenDSS, a block comment takes whole lines, and may run to the end of the file.
      if (line.trimStart().startsWith('/*')) comment ??= place;
      if (!comment) this.#interpret(line, place);
      else if (line.includes('*/')) comment = undefined;
    }
    this.#reading.pop();
  }

  #interpret(line: string, place: Place): void {
    const parameters = parametersOf(line.replace(/^\s*~/, '~ '));
    const [first] = parameters;
    if (!first || (first.name === '' && first.text === '')) return;
    if (first.name !== '') {
      this.#assign(parameters, place);
      return;
    }
    const word = first.text.toLowerCase();
    const command = COMMANDS.nameOf(word);
    if (!command)
      throw new InputError(
        `"${shortened(first.text)}" is no OpenDSS command${didYouMean(word, COMMANDS.names)}`,
        place,
      );
    const refusal = REFUSED_COMMANDS.get(command);
    if (refusal) throw new InputError(`"${command}" ${refusal}`, place);
    this.#carryOut(command, new Statement(command, parameters.slice(1), place, this.#variables));
  }

  /** `class.name.property=value`, `name.property=value` or `property=value`, and any more properties after it. */
  #assign([first, ...rest]: readonly Parameter[], place: Place): void {
    const dot = first.name.lastIndexOf('.');
    if (dot >= 0)
      this.#editor.select(new Value({ text: first.name.slice(0, dot), enclosed: false }, '', place, this.#variables));
    const property = { name: first.name.slice(dot + 1), text: first.text, enclosed: true };
    this.#editor.editActive(new Statement('edit', [property, ...rest], place, this.#variables));
  }

  #carryOut(command: string, statement: Statement): void {
    const editor = this.#editor;
    const object = (): Value => statement.take('an object, as in "line.l1"');
    if (command === 'new') editor.define(statement);
    else if (command === 'select') editor.select(object());
    else if (command === 'batchedit') editor.batchEdit(statement);
    else if (command === 'enable' || command === 'disable') editor.enable(object(), command === 'enable');
    else if (command === 'open' || command === 'close') this.#operate(object(), statement, command === 'open');
    else if (command === 'redirect' || command === 'compile')
      this.#redirect(statement.take('a file'), command === 'compile');
    else if (command === 'cd') this.#files.enterFolder(statement.take('a folder'));
    else if (command === 'var') this.#setVariables(statement);
    else if (['edit', 'more', 'm', '~'].includes(command)) {
      if (command === 'edit') editor.select(object());
      editor.editActive(statement);
    } else if (command === 'set' || command === 'solve') {
      this.#setOptions(statement);
      if (command === 'solve') this.#solve(statement.place);
    } else if (command === 'clear' || command === 'clearall') {
      this.circuit = new Circuit(this.#files, this.#defaultFrequencyHz);
      this.#editor = new Editor(this.circuit);
    } else this.#describeBuses(command, statement);
  }

  #solve(place: Place): void {
    const { circuit } = this;
    circuit.solutions++;
    if (!circuit.controlsAct) return;
    circuit.controlledSolve = ++this.#solves;
    this.#onSolve?.(circuit, place);
  }

  #operate(target: Value, statement: Statement, opens: boolean): void {
    this.#editor.select(target);
    const element = this.circuit.element(target);
    const terminal = Math.max(1, statement.takeIfAny()?.integer(0, element.terminals) ?? 1);
    const conductor = statement.takeIfAny()?.integer(0, element.conductors);
    element.operate(terminal - 1, opens, conductor ? conductor - 1 : undefined);
  }

  /** After `compile`, paths go on starting from the compiled file's folder. */
  #redirect(named: Value, staysThere: boolean): void {
    const files = this.#files;
    const file = files.findFile(named, named.text, '.dss');
    if (this.#reading.includes(resolve(file)))
      named.fail('this file is being read already, so the redirects would never end');
    if (this.#reading.length > MAX_REDIRECT_DEPTH)
      named.fail(`redirects are nested deeper than the limit of ${MAX_REDIRECT_DEPTH}`);
    const { folder } = files;
    files.folder = dirname(file);
    this.run(file);
    files.folder = staysThere ? dirname(file) : folder;
  }

  #setOptions(statement: Statement): void {
    for (const [option, value] of statement.properties(OPTIONS, 'set')) {
      if (option === 'element' || option === 'object') this.#editor.select(value);
      if (option === 'defaultbasefrequency') this.#defaultFrequencyHz = value.positive();
      setOption(this.circuit, option, value);
    }
  }

  #setVariables(statement: Statement): void {
    for (const { name } of statement.parameters.filter((parameter) => parameter.name !== '')) {
      const value = statement.take(`a value for ${shortened(name)}`);
      if (!name.startsWith('@')) value.fail('the name of a variable starts with "@"');
      if (value.text.length > MAX_VARIABLE_LENGTH)
        value.fail(`this is longer than the limit of ${MAX_VARIABLE_LENGTH} characters`);
      this.#variables.set(name, { name, text: value.text, enclosed: value.enclosed });
    }
  }

  #describeBuses(command: string, statement: Statement): void {
    const { circuit } = this;
    if (command === 'calcvoltagebases') this.#noteVoltageBases(statement.place);
    else if (command === 'setkvbase') {
      const [bus, kv] = [statement.take('a bus').word(), statement.take('its kVLL or kVLN').positive()];
      circuit.busBasesKv.set(bus, statement.parameters[1].name === 'kvln' ? kv : kv / Math.sqrt(3));
    } else if (command === 'setbusxy') {
      const bus = statement.take('a bus').word();
      circuit.positions.set(bus, { x: statement.take('its x').number(), y: statement.take('its y').number() });
    } else if (command === 'buscoords' || command === 'latlongcoords') {
      for (const [bus, first, second] of coordinatesOf(statement.take('a file'), this.#files)) {
        circuit.positions.set(bus, command === 'buscoords' ? { x: first, y: second } : { x: second, y: first });
      }
    }
  }

  /** The bases are found once the circuit is whole, but as the taps and sources now stand. */
  #noteVoltageBases(place: Place): void {
    const { circuit } = this;
    const settings = new Map<DssObject, number>(
      circuit.visit(Source, place).map((source) => [source, source.given.pu]),
    );
    for (const control of circuit.visit(RegControl, place)) {
      settings.set(control.transformer, control.transformer.windings.all[control.windingOf('tapwinding')].tap);
    }
    circuit.baseCalculation = { candidatesKv: circuit.voltageBasesKv ?? DEFAULT_BASES_KV, settings };
    circuit.busBasesKv.clear();
    circuit.solutions++;
  }
}
