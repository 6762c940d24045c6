/** CSV as spreadsheets and historians write it, for point lists and profiles. */
import { InputError, type Place } from '../../errors.js';
import { readText } from '../text.js';
import { type DecimalMark, numberWith, provenMarks } from './numbers.js';
import { type CsvRow, splitRows } from './rows.js';
import { findSeparator } from './separator.js';

export type { CsvRow };

const MAX_CSV_BYTES = 64 * 2 ** 20;

export function readCsv(path: string): Csv {
  return new Csv(readText(path, MAX_CSV_BYTES), path);
}

/** Whether a cell is a number, with either decimal mark. */
export function looksNumeric(cell: string): boolean {
  return (numberWith(cell, '.') ?? numberWith(cell, ',')) !== undefined;
}

/** A header without its letter case, spaces and punctuation: `Tag Name` and `tag_name` are both `tagname`. */
export function headerKey(cell: string): string {
  return cell.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

export class Csv {
  /** Every row that is not empty: titles and the header too. */
  readonly rows: readonly CsvRow[];
  readonly #separator: string;
  readonly #marks = new Map<number, DecimalMark | undefined>();
  #marksOfFile: DecimalMark[] | undefined;

  constructor(
    text: string,
    readonly file: string,
  ) {
    // Excel's own way to name the separator. Its line stays, empty, so that lines keep their numbers.
    const declared = /^"?sep=([^\n"])"?[^\n\w]*(?=\n)/i.exec(text);
    const body = text.slice(declared?.[0].length ?? 0);
    this.#separator = declared?.[1] ?? findSeparator(body, file);
    this.rows = splitRows(body, this.#separator, file);
  }

  place({ line }: CsvRow): Place {
    return { file: this.file, line };
  }

  /** A cell's number, or undefined if the cell is empty. Other text is refused, as is a number with two readings. */
  number(row: CsvRow, column: number): number | undefined {
    const cell = row.cells[column] ?? '';
    if (cell === '') return undefined;
    const refuse = (problem: string): never => {
      throw new InputError(`"${cell.slice(0, 60)}" in column ${column + 1} ${problem}`, this.place(row));
    };
    const [byPoint, byComma] = [numberWith(cell, '.'), numberWith(cell, ',')];
    if (byPoint === undefined || byComma === undefined || byPoint === byComma) {
      return byPoint ?? byComma ?? refuse('is not a number');
    }
    if (!this.#marks.has(column)) this.#marks.set(column, this.#markOf(column));
    const mark = this.#marks.get(column);
    if (mark) return mark === '.' ? byPoint : byComma;
    return refuse(`may be ${byPoint} or ${byComma}; save the file without separators between thousands`);
  }

  /** The column's own evidence comes first, then the file's, and then what is usual with its separator. */
  #markOf(column: number): DecimalMark | undefined {
    const cells = this.rows.map((row) => row.cells[column] ?? '');
    const proven = provenMarks(cells);
    if (proven.length > 0) return proven.length === 1 ? proven[0] : undefined;
    const used = (['.', ','] as const).filter((mark) =>
      cells.some((cell) => cell.includes(mark) && looksNumeric(cell)),
    );
    if (used.length > 1) return undefined;
    if (used[0] === '.' && this.#separator === ',') return '.';
    this.#marksOfFile ??= provenMarks(this.rows.flatMap((row) => row.cells));
    const [ofFile] = this.#marksOfFile.length === 1 ? this.#marksOfFile : [];
    if (ofFile === used[0]) return ofFile;
    // Beside 987, 1,234 looks like a thousand and more.
    const hasHundreds = cells.some((cell) => /^-?[1-9]\d\d$/.test(cell));
    if (this.#separator === ',') return hasHundreds ? '.' : ofFile;
    if (ofFile) return hasHundreds ? ofFile : undefined;
    return hasHundreds || (used[0] === ',' && this.#separator !== ';') ? undefined : used[0];
  }
}
