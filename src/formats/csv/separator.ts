/** Which character parts a file's cells. */
import { InputError } from '../../errors.js';
import { type CsvRow, NO_SEPARATOR, splitRows } from './rows.js';

const SAMPLE_ROWS = 200;
const SAMPLE_WIDTH = 1000;
const SPACED_NUMBERS = /^[-+.\d][-+.,:\de]*( +[-+.\d][-+.,:\de]*)+$/i;
const SPACED_THOUSANDS = /^-?\d{1,3}( \d{3})+([.,]\d+)?$/;
const DATE_AND_TIME = /^\d+[-.]\d+[-.]\d+ +[\d:.]+$/;

/** A comma comes last, since files with any other separator may use it as their decimal mark. */
export function findSeparator(text: string, file: string): string {
  const sample = (separator: string): CsvRow[] => {
    try {
      return splitRows(text, separator, file, SAMPLE_ROWS).filter(({ cells }) => !cells[0].startsWith('#'));
    } catch {
      return [];
    }
  };
  const lines = text.split('\n', SAMPLE_ROWS).map((line) => line.slice(0, SAMPLE_WIDTH).replace(/"[^"]*"/g, '""'));
  const filled = lines.filter((line) => line.trim() !== '' && !line.startsWith('#'));
  // Title rows may hold anything, so the later half has the say.
  const body = filled.slice(filled.length >> 1);
  const partsMost = (separator: string): boolean =>
    body.filter((line) => line.includes(separator)).length > body.length / 2;
  const commaHeader = lines.some(
    (line) => line.includes(',') && !/[\t;|]/.test(line) && /^[^a-z]*[a-z][^,]*,.*[a-z]/i.test(line),
  );
  for (const separator of ['\t', ';', '|']) {
    const hasOwnHeader = sample(separator).some(({ cells }) => cells.length > 1 && !/\d/.test(cells.join('')));
    const isInCells = commaHeader && !hasOwnHeader && body.every((line) => /,(?!\d)|\D,/.test(line));
    if (partsMost(separator) && !isInCells) return separator;
  }
  const isSpaced = (line: string): boolean =>
    SPACED_NUMBERS.test(line) && !SPACED_THOUSANDS.test(line) && !DATE_AND_TIME.test(line) && !line.includes(', ');
  if (body.length > 0 && body.every((line) => isSpaced(line.trim()) && !/:.*,|,.*[:,]|\d-\d/.test(line))) return ' ';
  return hasDecimalCommas(sample(','), filled, file) ? NO_SEPARATOR : ',';
}

/** "0,5" on every line is one column of decimals, or two of whole numbers. */
function hasDecimalCommas(rows: readonly CsvRow[], lines: readonly string[], file: string): boolean {
  const first = rows.findIndex(({ cells }) => /^[-+]?\d/.test(cells[0]));
  const data = rows.slice(first);
  const couldBeDecimal = ({ cells }: CsvRow): boolean => /^[-+]?\d+(,\d+(e[-+]?\d+)?)?%?$/i.test(cells.join(','));
  if (first < 0 || !data.every(couldBeDecimal) || !data.some(({ cells }) => cells.length === 2)) return false;
  if (lines.slice(first).some((line) => /[" ]/.test(line.trim()))) return false;
  if (first > 0 && rows[first - 1].cells.length === 2) return false;
  const wholes = data.map(({ cells }) => Number(cells[0]));
  const step = wholes[1] - wholes[0];
  if (data.length > 2 && step > 0 && wholes.every((whole, at) => whole === wholes[0] + at * step)) return false;
  if (first > 0 || data.some(({ cells }) => cells.length === 1) || wholes.every((whole) => whole <= 1)) return true;
  const problem = `"${data[0].cells.join(',')}" may be one number or two; add a header row that names each column`;
  throw new InputError(problem, { file, line: data[0].line });
}
