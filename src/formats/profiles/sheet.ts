/** Finds the table in a profile's file: below any titles, above any totals, with the header and kind of each column. */
import { InputError } from '../../errors.js';
import { type Csv, type CsvRow, looksNumeric } from '../csv/index.js';
import { parseStamp } from './stamp.js';

export interface Column {
  readonly index: number;
  /** With its unit, where that has a row of its own. Empty without a header. */
  readonly header: string;
  readonly kind: 'stamp' | 'number' | 'text' | 'empty';
}

export interface Sheet {
  readonly file: string;
  readonly columns: readonly Column[];
  readonly rows: readonly CsvRow[];
  /** Undefined where the value is missing. Other text is refused, but a percent sign is passed over. */
  number(row: CsvRow, column: Column): number | undefined;
}

/** What spreadsheets and historians write where they have no value. */
const MISSING =
  /^(-*|\?+|#.*|n\/?a|nan|null|none|missing|bad( input| data)?|no (good )?data|i\/o timeout|comm fail|shutdown|scan off|pt created|intf shut|calc failed)$/i;
/** These take a value's place even in the first row, where any other text is a header. */
const NO_NUMBER = /^(n\/?a|nan|null|[-+]?inf(inity)?|#n\/a|#[a-z/0]+[!?])$/i;
const UNIT = /^[[(]?(-|%|p\.?u\.?|[km]?(wh?|va|var)|w\/m\^?[2²]|h|min|s)[\])]?$/i;
const FOOTER = /^(total|sum|average|mean|min|max|count|end|source|note|generated|exported|\(?\d+ (rows|records))/i;
/** A single row of at least this many cells is a column that was written across. */
const FEWEST_ACROSS = 12;
const SAMPLED_ROWS = 1000;

function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

export function cellOf(row: CsvRow, { index }: Column): string {
  return row.cells[index] ?? '';
}

export function findSheet(csv: Csv): Sheet {
  const { file } = csv;
  const rows = turnedDown(csv.rows);
  const stride = Math.ceil(rows.length / SAMPLED_ROWS);
  const sample = rows.filter((_, at) => at % stride === 0);
  const width = sample.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const kinds = Array.from({ length: width }, (_, index) => usualKind(sample.map(({ cells }) => kindOf(cells[index]))));
  // The column that shows where the data begin: a row that fits it is kept, to be refused by its line if it is faulty.
  const leading = kinds.includes('stamp') ? 'stamp' : 'number';
  const isData = ({ cells }: CsvRow): boolean => {
    const cell = cells[kinds.indexOf(leading)] ?? '';
    if (leading === 'stamp') return kindOf(cell) === 'stamp' && cells.length > kinds.indexOf('number');
    // pandas heads unnamed columns ",0,1".
    if (cell === '') return cells.some((other, at) => kindOf(other) === 'number' && other !== String(at - 1));
    return kindOf(cell) === 'number' || NO_NUMBER.test(cell);
  };
  let start = rows.findIndex(isData);
  if (start < 0 || !kinds.includes('number')) throw new InputError('has no column of numbers', { file });
  while (leading === 'stamp' && /^\d[^a-z]*$/i.test(rows[start - 1]?.cells.join('') ?? '')) start--;
  let end = rows.length;
  while (!isData(rows[end - 1]) && FOOTER.test(rows[end - 1].cells.find(Boolean) ?? '')) end--;
  const above = rows.slice(0, start);
  const repeats = new Set(above.map(({ cells }) => cells.join('\n')));
  const headers = headersIn(above, kinds);
  return {
    file,
    columns: kinds.map((kind, index) => ({ index, kind, header: headers[index] })),
    rows: rows.slice(start, end).filter(({ cells }) => !repeats.has(cells.join('\n')) && !isComment(cells[0])),
    number: ({ line, cells }, { index }) =>
      isMissing(cells[index] ?? '')
        ? undefined
        : csv.number({ line, cells: cells.with(index, bare(cells[index])) }, index),
  };
}

function bare(cell: string): string {
  return cell.replace(/\s?%$/, '');
}

function kindOf(cell = ''): Column['kind'] {
  if (isMissing(cell)) return 'empty';
  if (parseStamp(cell)) return 'stamp';
  return looksNumeric(bare(cell)) ? 'number' : 'text';
}

function isComment(firstCell: string): boolean {
  return /^(# |\/\/|!|```)/.test(firstCell);
}

function turnedDown(rows: readonly CsvRow[]): readonly CsvRow[] {
  if (rows.length !== 1 || rows[0].cells.length < FEWEST_ACROSS) return rows;
  return rows[0].cells.map((cell) => ({ line: rows[0].line, cells: [cell] }));
}

/** Titles and headers are text, so a column is text only where little of it is anything else. */
function usualKind(kinds: readonly Column['kind'][]): Column['kind'] {
  const count = (wanted: Column['kind']): number => kinds.filter((kind) => kind === wanted).length;
  const [stamps, numbers, texts] = [count('stamp'), count('number'), count('text')];
  if (4 * Math.max(stamps, numbers) > texts && stamps + numbers >= Math.min(2, kinds.length)) {
    return stamps > numbers ? 'stamp' : 'number';
  }
  return texts > 0 ? 'text' : 'empty';
}

function headersIn(above: readonly CsvRow[], kinds: readonly Column['kind'][]): string[] {
  const overNumbers = ({ cells }: CsvRow): string[] => cells.filter((cell, index) => cell && kinds[index] === 'number');
  const candidates = above.filter((row) => overNumbers(row).length > 0);
  const last = candidates.at(-1);
  const used = candidates.slice(last && overNumbers(last).every((cell) => UNIT.test(cell)) ? -2 : -1);
  return kinds.map((_, index) =>
    used
      .map(({ cells }) => cells[index] ?? '')
      .join(' ')
      .trim(),
  );
}
