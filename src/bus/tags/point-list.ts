/** A point list in CSV: one row a point, under a header that names the columns. */
import type { TagEntry } from '../../config/sections/tags.js';
import { InputError, type Place } from '../../errors.js';
import { type Csv, type CsvRow, headerKey } from '../../formats/csv/index.js';
import type { Problems } from '../../problems.js';
import { didYouMean } from '../../suggest.js';
import { quote } from '../rejects.js';

export interface PlacedEntry extends TagEntry {
  readonly place?: Place;
}

const COLUMNS = [
  'point',
  'topic',
  'tag',
  'scale',
  'offset',
  'sign',
  'accuracy',
  'command_topic',
  'command_tag',
] as const;
type Column = (typeof COLUMNS)[number];

const REMARKS = /^(descriptions?|comments?|notes?|remarks?)$/;
const SIGNS = new Map(Object.entries({ '+': 1, '-': -1, '−': -1 }));

const columnOf = (cell: string): Column | undefined => COLUMNS.find((one) => headerKey(one) === headerKey(cell));

/** The rows that can be read. What is wrong with the others goes to `problems`. */
export function readPointList(csv: Csv, problems: Problems): PlacedEntry[] {
  const isHeader = ({ cells }: CsvRow): boolean =>
    (['point', 'topic'] as const).every((column) => cells.some((cell) => columnOf(cell) === column));
  const start = csv.rows.findIndex(isHeader);
  if (start < 0) throw new InputError('has no header row with the columns point and topic', { file: csv.file });
  const header = csv.rows[start];
  const columns = readHeader(header, csv.place(header));
  const rows = csv.rows.slice(start + 1).filter((row) => !row.cells[0].startsWith('#') && !isRepeatOf(header, row));
  if (rows.length === 0) throw new InputError('has no points under its header', csv.place(header));
  return rows.flatMap((row) => problems.attempt(() => readRow(csv, row, header, columns)) ?? []);
}

function isRepeatOf(header: CsvRow, { cells }: CsvRow): boolean {
  return cells.length === header.cells.length && cells.every((cell, at) => cell === header.cells[at]);
}

/** An unknown column is refused, since one such as "Multiplier" or "Unit" would change what the numbers mean. */
function readHeader({ cells }: CsvRow, place: Place): Map<Column, number> {
  const columns = new Map<Column, number>();
  for (const [at, cell] of cells.entries()) {
    const column = columnOf(cell);
    if (column && columns.has(column)) throw new InputError(`has two columns named ${column}`, place);
    if (column) columns.set(column, at);
    else if (cell !== '' && !cell.startsWith('#') && !REMARKS.test(headerKey(cell))) {
      const hint = didYouMean(cell, COLUMNS) || '; put # before its name to have it passed over';
      throw new InputError(`the column ${quote(cell)} is not one of ${COLUMNS.join(', ')}${hint}`, place);
    }
  }
  return columns;
}

function readRow(csv: Csv, row: CsvRow, header: CsvRow, columns: Map<Column, number>): PlacedEntry {
  const place = csv.place(row);
  const text = (column: Column): string | undefined => row.cells[columns.get(column) ?? -1] || undefined;
  const number = (column: Column): number | undefined => csv.number(row, columns.get(column) ?? -1);
  // A first column without a name holds row numbers, as data frames write them.
  const stray = row.cells.findIndex((cell, at) => at > 0 && cell !== '' && !header.cells[at]);
  if (stray >= 0)
    throw new InputError(`${quote(row.cells[stray])} is in column ${stray + 1}, which has no name`, place);
  const [point, topic] = [text('point'), text('topic')];
  if (!point || !topic) throw new InputError(`the row has no ${point ? 'topic' : 'point'}`, place);
  return {
    point,
    topic,
    tag: text('tag'),
    scale: number('scale'),
    offset: number('offset'),
    sign: SIGNS.get(text('sign') ?? '') ?? number('sign'),
    accuracy: number('accuracy'),
    command_topic: text('command_topic'),
    command_tag: text('command_tag'),
    place,
  };
}
