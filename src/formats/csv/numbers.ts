/** Numbers with a decimal point or comma, and with or without separators between thousands. */

export type DecimalMark = '.' | ',';

const form = (decimal: string, thousands: string): RegExp =>
  new RegExp(
    `^[-+]?(?:(?:\\d+|[1-9]\\d{0,2}(?:[${thousands} '’]\\d{3})+)(?:[${decimal}]\\d*)?|[${decimal}]\\d+)(?:e[-+]?\\d+)?$`,
    'i',
  );
const FORMS = { '.': form('.', ','), ',': form(',', '.') };

/** Undefined for text that is no finite number when read with this mark. */
export function numberWith(cell: string, mark: DecimalMark): number | undefined {
  const text = cell.replace('−', '-').replace(/[\u00a0\u202f\u2009]/g, ' ');
  if (!FORMS[mark].test(text)) return undefined;
  const value = Number(mark === '.' ? text.replace(/[, '’]/g, '') : text.replace(/[. '’]/g, '').replace(',', '.'));
  return Number.isFinite(value) ? value : undefined;
}

/** The marks that some cell proves: `0,5` and `1.234,5` prove a comma, while `1,234` and `12` prove nothing. */
export function provenMarks(cells: Iterable<string>): DecimalMark[] {
  const marks = new Set<DecimalMark>();
  for (const cell of cells) {
    if (!/[.,]/.test(cell)) continue;
    const [byPoint, byComma] = [numberWith(cell, '.'), numberWith(cell, ',')];
    if ((byPoint === undefined) !== (byComma === undefined)) marks.add(byPoint === undefined ? ',' : '.');
  }
  return [...marks];
}
