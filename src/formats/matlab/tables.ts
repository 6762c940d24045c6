/** The value of `[…]` and `{…}`. */
import { type Budget, MatlabError } from './limits.js';
import { joinColumns } from './operators.js';
import type { Expression, Table } from './syntax.js';
import { cellsOf, copyOf, isMatrix, type Matrix, scalar, sizeOf, toMatrix, type Value, zeros } from './values.js';

export interface TableContext {
  readonly budget: Budget;
  /** The line that errors name. */
  line: number;
  evaluate(expression: Expression): Value;
}

export function tableValue(table: Table, context: TableContext): Value {
  const { line, budget } = context;
  budget.spend(table.numbers.length);
  const computed = new Map<number, Value>();
  let row = 0;
  for (const [at, expression] of table.computed) {
    while (at >= table.rowEnds[row]) row++;
    context.line = table.rowLines[row];
    computed.set(at, context.evaluate(expression));
  }
  const value = assemble(table, computed, context);
  context.line = line;
  return value;
}

function assemble(table: Table, computed: ReadonlyMap<number, Value>, context: TableContext): Value {
  const { numbers, rowEnds } = table;
  const values = [...computed.values()];
  const cell = (at: number): Value => computed.get(at) ?? scalar(numbers[at]);
  if (table.kind === '{}') {
    const items = numbers.map((_, at) => copyOf(cell(at), context.budget));
    const isTable = rowEnds.length > 1 && rowEnds.every((end, row) => end === (row + 1) * rowEnds[0]);
    return { kind: 'cells', items, columns: isTable ? rowEnds[0] : undefined };
  }
  if (numbers.length > 0 && values.length === numbers.length && values.every((value) => typeof value === 'string')) {
    context.budget.spend(values.reduce((length, text) => length + text.length + 1, 0));
    return rowEnds.length === 1 ? values.join('') : { kind: 'cells', items: values };
  }
  if (!values.every((value) => isMatrix(value) && sizeOf(value) === 1)) return joinBlocks(table, cell, context);
  const widths = rowEnds.map((end, row) => end - (rowEnds[row - 1] ?? 0));
  const columns = commonWidth(widths, table.rowLines, context);
  const data = Float64Array.from(numbers);
  for (const [at, value] of computed) data[at] = toMatrix(value).data[0];
  const logical = values.length > 0 && values.length === numbers.length && values.every((v) => toMatrix(v).logical);
  return { kind: 'matrix', rows: rowEnds.length, columns, data, logical, rowLines: table.rowLines };
}

/** A table whose cells are themselves arrays, such as `[mpc.bus; 15 1 …]`. */
function joinBlocks({ rowEnds, rowLines }: Table, cell: (at: number) => Value, context: TableContext): Matrix {
  const blocks = rowEnds.flatMap((end, row) => {
    context.line = rowLines[row];
    const start = rowEnds[row - 1] ?? 0;
    const parts = Array.from({ length: end - start }, (_, at) => toMatrix(cell(start + at)));
    context.budget.spend(100 * parts.length);
    const block = joinColumns(parts, context.budget);
    return sizeOf(block) > 0 ? [{ ...block, line: rowLines[row] }] : [];
  });
  const widths = blocks.map(({ columns }) => columns);
  const firstLines = blocks.map(({ line }) => line);
  const height = blocks.reduce((sum, { rows }) => sum + rows, 0);
  const result = zeros(height, commonWidth(widths, firstLines, context), context.budget);
  const lines: number[] = [];
  for (const block of blocks) {
    result.data.set(cellsOf(block), lines.length * result.columns);
    for (let row = 0; row < block.rows; row++) lines.push(block.rowLines?.[row] ?? block.line);
  }
  return { ...result, logical: blocks.length > 0 && blocks.every((block) => block.logical), rowLines: lines };
}

/** The row at fault is the one that differs from most, which may be the first. */
function commonWidth(widths: readonly number[], lines: readonly number[], context: TableContext): number {
  if (widths.every((width) => width === widths[0])) return widths[0] ?? 0;
  const counts = new Map<number, number>();
  for (const width of widths) counts.set(width, (counts.get(width) ?? 0) + 1);
  const [usual] = [...counts].reduce((most, entry) => (entry[1] > most[1] ? entry : most));
  const odd = widths.findIndex((width) => width !== usual);
  context.line = lines[odd];
  throw new MatlabError(`this row has ${widths[odd]} columns, where the table's other rows have ${usual}`);
}
