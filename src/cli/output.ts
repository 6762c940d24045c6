/** What the commands print for people. */

export const EXIT = { done: 0, noSolution: 1, badInput: 2 } as const;

/** Users' text with its control characters made visible, so that it cannot drive a terminal. Line breaks stay. */
export function printable(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function print(...lines: string[]): void {
  process.stdout.write(`${printable(lines.join('\n'))}\n`);
}

/** One line of JSON. */
export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value)}\n`);
}

/** To standard error, so that `--json` output stays clean. */
export function warn(message: string): void {
  process.stderr.write(`vvo: warning: ${printable(message)}\n`);
}

/** Aligned columns under a header. A column whose cells all start with a number is set to the right. */
export function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const cells = [header, ...rows].map((row) => row.map((cell) => printable(cell).replace(/\s/g, ' ')));
  const columns = header.map((_, at) => ({
    width: cells.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), 0),
    right: at > 0 && rows.every((row) => /^([-+]?\d|-?$)/.test(row[at] ?? '')),
  }));
  const line = (row: readonly string[]): string =>
    columns.map(({ width, right }, at) => (row[at] ?? '')[right ? 'padStart' : 'padEnd'](width)).join('  ');
  return cells.map((row) => line(row).trimEnd()).join('\n');
}

/** Fixed decimals, and never "-0.00". */
export function fixed(value: number, decimals: number): string {
  return value.toFixed(decimals).replace(/^-(?=[0.]*$)/, '');
}

/** Six significant figures, in MW or kW as suits the size. */
export function power(mw: number): string {
  const [value, unit] = Math.abs(mw) < 1 ? [mw * 1000, 'kW'] : [mw, 'MW'];
  return `${Number(value.toPrecision(6).replace(/^.*e-.*$/, '0'))} ${unit}`;
}

/** "1 bus", "14 buses". */
export function counted(count: number, one: string, many: string = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}
