/** Delimited text as rows of cells. */
import { InputError } from '../../errors.js';

export interface CsvRow {
  readonly line: number;
  /** Trimmed, and without the empty ones at the row's end. */
  readonly cells: readonly string[];
}

/** Stands for a file of one column, whose commas are decimal marks. */
export const NO_SEPARATOR = '\0';

/** Rows that are not empty, up to `most`. A space as separator stands for any run of blanks. */
export function splitRows(text: string, separator: string, file: string, most: number = Infinity): CsvRow[] {
  const rows: CsvRow[] = [];
  const isBlank = (at: number): boolean => text[at] === ' ' || (text[at] === '\t' && separator !== '\t');
  let cells: string[] = [];
  let line = 1;
  let rowLine = 1;
  for (let at = 0; at <= text.length && rows.length < most; at++) {
    while (isBlank(at)) at++;
    let quoted = '';
    if (text[at] === '"') {
      const end = closingQuote(text, at);
      if (end < 0) throw new InputError('a quote is not closed', { file, line });
      quoted = text.slice(at + 1, end).replaceAll('""', '"');
      line += quoted.split('\n').length - 1;
      at = end + 1;
    }
    const start = at;
    while (at < text.length && text[at] !== separator && text[at] !== '\n') at++;
    cells.push((quoted + text.slice(start, at)).trim());
    if (text[at] === separator) continue;
    while (cells.at(-1) === '') cells.pop();
    if (cells.length > 0) rows.push({ line: rowLine, cells });
    cells = [];
    rowLine = ++line;
  }
  return rows;
}

function closingQuote(text: string, opening: number): number {
  let at = text.indexOf('"', opening + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}
