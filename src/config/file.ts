/** A YAML or JSON file as plain data, with the line of each key. */
import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type YAMLError } from 'yaml';
import { InputError, messageOf, type Place } from '../errors.js';
import { readText } from '../formats/text.js';
import { Problems } from '../problems.js';
import { isSettings, type Settings } from './layers.js';
import { pointerTo } from './places.js';

const MAX_CONFIG_BYTES = 16 * 2 ** 20;
const MAX_DEPTH = 32;
const MAX_ALIASES = 10_000;

export interface ConfigFile {
  readonly settings: Settings;
  readonly places: Record<string, Place>;
}

export function readConfigFile(file: string): ConfigFile {
  // Text that was copied from a web page has no-break spaces.
  const text = readText(file, MAX_CONFIG_BYTES).replaceAll('\u00a0', ' ');
  refuseDeepBrackets(text, file);
  const lineCounter = new LineCounter();
  // The library's own search for repeated keys takes quadratic time.
  const options = { lineCounter, merge: true, prettyErrors: false, uniqueKeys: false, logLevel: 'error' } as const;
  const document = parseDocument(text, options);
  const placeAt = (offset: number): Place => ({ file, line: Math.max(1, lineCounter.linePos(offset).line) });
  // Later syntax errors mostly follow from the first.
  const [error] = [...document.errors, ...document.warnings];
  if (error) throw new InputError(syntaxProblem(error, text), placeAt(error.pos[0]));

  const problems = new Problems();
  const places: Record<string, Place> = { '': { file } };
  const locate = (node: unknown, pointer: string, depth: number): void => {
    if (depth > MAX_DEPTH) throw new InputError(`is nested more than ${MAX_DEPTH} deep`, places[pointer]);
    if (!isMap(node) && !isSeq(node)) return;
    const children = isMap(node) ? node.items : node.items.map((item) => ({ key: item, value: item }));
    children.forEach(({ key, value }, index) => {
      // A bus named 007 or 1e3 keeps its spelling.
      if (isMap(node) && isScalar(key) && typeof key.value !== 'symbol') key.value = key.source ?? key.value;
      const name = isMap(node) ? String(isScalar(key) ? key.source : key) : index;
      const own = pointer + pointerTo([name]);
      const place = isNode(key) && key.range ? placeAt(key.range[0]) : places[pointer];
      if (places[own])
        problems.add(new InputError(`"${name}" is given twice, first on line ${places[own].line}`, place));
      else {
        places[own] = place;
        locate(value, own, depth + 1);
      }
    });
  };
  locate(document.contents, '', 0);
  problems.throwIfAny();

  let data: unknown;
  try {
    data = document.toJS({ maxAliasCount: MAX_ALIASES });
  } catch (cause) {
    throw new InputError(messageOf(cause), { file });
  }
  refuseDeepData(data, file, 0);
  if (isSettings(data)) return { settings: data, places };
  throw new InputError('is not a configuration: expected keys, such as "model: ieee14"', { file });
}

/** The parser recurses, so this comes first. */
function refuseDeepBrackets(text: string, file: string): void {
  if (new RegExp(`(?:[[{]\\s*){${MAX_DEPTH}}|(?:[-?] ){${MAX_DEPTH}}`).test(text.replace(/^[ \t]*#.*/gm, ''))) {
    throw new InputError(`is nested more than ${MAX_DEPTH} deep`, { file });
  }
}

function syntaxProblem({ code, message, pos }: YAMLError, text: string): string {
  const before = text.slice(text.lastIndexOf('\n', pos[0]) + 1, pos[0] + 1);
  if (/(^|[{,])\s*\*/.test(before)) return 'a name that starts with * must be in quotes, as "*"';
  if (code === 'RESOURCE_EXHAUSTION') return `is nested more than ${MAX_DEPTH} deep`;
  if (code === 'TAB_AS_INDENT') return 'YAML is indented with spaces, not tabs';
  if (code === 'BAD_DQ_ESCAPE') return 'a backslash in double quotes starts an escape; write a path with / instead';
  if (code === 'MULTIPLE_DOCS') return 'holds several YAML documents; list several networks under "networks"';
  return `is not valid YAML or JSON: ${message}`;
}

/** An alias can make a group hold itself. */
function refuseDeepData(value: unknown, file: string, depth: number): void {
  if (depth > MAX_DEPTH) throw new InputError(`is nested more than ${MAX_DEPTH} deep`, { file });
  if (typeof value === 'object') for (const inner of Object.values(value ?? {})) refuseDeepData(inner, file, depth + 1);
}
