/** The numbers that a script keeps in other files: shapes, curves and bus coordinates. */
import { InputError, type Place } from '../../../errors.js';
import { parametersOf, tokensOf } from '../syntax/parameters.js';
import { plainNumber } from '../syntax/rpn.js';
import { shortened, type Value } from '../syntax/value.js';
import type { ScriptFiles } from './files.js';

interface Row {
  readonly cells: readonly string[];
  readonly place: Place;
}

/** An array as it stands in the script, or `(file=… col=… header=…)`, `(sngfile=…)` or `(dblfile=…)`. */
export function numbersOf(value: Value, files: ScriptFiles): number[] {
  if (!/^\s*[a-z]+\s*=/i.test(value.text)) return value.numbers();
  const [source, ...options] = parametersOf(value.text);
  if (source.name !== 'file') return unpack(source.name, value, files.bytes(value, source.text));
  const option = (name: string): string | undefined =>
    options.find((each) => each.name && name.startsWith(each.name))?.text;
  const column = plainNumber(option('column') ?? '1') - 1;
  const rows = rowsOf(files.text(value, source.text)).slice(/^[yt]/i.test(option('header') ?? '') ? 1 : 0);
  return rows.map((row) => numberIn(row, column));
}

/** The first `count` columns of a `csvfile`, `pqcsvfile`, `sngfile` or `dblfile`. */
export function columnsOfFile(property: string, value: Value, count: number, files: ScriptFiles): number[][] {
  const columns = [...new Array(count).keys()];
  if (property.endsWith('csvfile')) {
    const rows = rowsOf(files.text(value));
    return columns.map((column) => rows.map((row) => numberIn(row, column)));
  }
  const packed = unpack(property, value, files.bytes(value));
  return columns.map((column) => packed.filter((_, k) => k % count === column));
}

/** Rows of a bus and two numbers. Any other row is a heading, or a bus with no place. */
export function coordinatesOf(value: Value, files: ScriptFiles): [bus: string, first: number, second: number][] {
  return rowsOf(files.text(value)).flatMap(({ cells: [bus, ...cells] }) => {
    const [first, second] = cells.map(plainNumber);
    return Number.isFinite(first) && Number.isFinite(second) ? [[bus.toLowerCase(), first, second]] : [];
  });
}

function rowsOf({ file, text }: { file: string; text: string }): Row[] {
  return text
    .split('\n')
    .map((line, k) => ({ cells: tokensOf(line, ',').map((token) => token.text), place: { file, line: k + 1 } }))
    .filter(({ cells }) => cells.some((cell) => cell !== ''));
}

function numberIn({ cells, place }: Row, column: number): number {
  const cell = cells[column] ?? '';
  const number = plainNumber(cell.trim());
  if (Number.isFinite(number)) return number;
  throw new InputError(`expected a number in column ${column + 1}, and found "${shortened(cell)}"`, place);
}

function unpack(format: string, value: Value, bytes: Buffer): number[] {
  const width = 'sngfile'.startsWith(format)
    ? 4
    : 'dblfile'.startsWith(format)
      ? 8
      : value.fail('expected numbers, or file=…');
  const numbers = Array.from({ length: Math.floor(bytes.length / width) }, (_, k) =>
    width === 4 ? bytes.readFloatLE(4 * k) : bytes.readDoubleLE(8 * k),
  );
  return numbers.every(Number.isFinite) ? numbers : value.fail(`the file is not one of ${width}-byte numbers`);
}
