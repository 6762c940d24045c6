import { type Budget, MAX_NESTING, MatlabError } from './limits.js';

export type Value = Matrix | string | Cells | Struct;

export interface Matrix {
  readonly kind: 'matrix';
  rows: number;
  columns: number;
  /** Row by row, unlike MATLAB's own order, so that rows can be appended. It may have room to spare, which holds 0. */
  data: Float64Array;
  /** True for the result of a comparison, which as a subscript is a mask. */
  logical?: boolean;
  /** The line that each row was written on, as far as is known. */
  rowLines?: readonly number[];
  /** The line of the statement that stored it. */
  line?: number;
}

/** A cell array, as a list: case files keep only names in them. */
export interface Cells {
  readonly kind: 'cells';
  readonly items: Value[];
  /** The width of the table that it was written as, row by row. */
  readonly columns?: number;
}

export interface Struct {
  readonly kind: 'struct';
  readonly fields: Map<string, Value>;
}

export function isMatrix(value: Value | undefined): value is Matrix {
  return typeof value === 'object' && value.kind === 'matrix';
}

export function isStruct(value: Value | undefined): value is Struct {
  return typeof value === 'object' && value.kind === 'struct';
}

export function isCells(value: Value | undefined): value is Cells {
  return typeof value === 'object' && value.kind === 'cells';
}

export function scalar(value: number | boolean): Matrix {
  const data = new Float64Array(1).fill(Number(value));
  return { kind: 'matrix', rows: 1, columns: 1, data, logical: typeof value === 'boolean' };
}

export function zeros(rows: number, columns: number, budget: Budget): Matrix {
  // An empty array's other side is bounded too, since loops run along it.
  if (rows * columns === 0) budget.spend(rows + columns);
  return { kind: 'matrix', rows, columns, data: budget.allocate(rows * columns) };
}

export function tabulate(
  rows: number,
  columns: number,
  budget: Budget,
  cell: (row: number, column: number) => number,
): Matrix {
  const result = zeros(rows, columns, budget);
  for (let row = 0, at = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) result.data[at++] = cell(row, column);
  }
  return result;
}

export function sizeOf({ rows, columns }: Matrix): number {
  return rows * columns;
}

export function shapeOf({ rows, columns }: Matrix): string {
  return `${rows}×${columns}`;
}

export function cellsOf(matrix: Matrix): Float64Array {
  return matrix.data.subarray(0, sizeOf(matrix));
}

/** Where `data` keeps the element that MATLAB, counting down the columns from 0, calls `index`. */
export function offsetOf({ rows, columns }: Matrix, index: number): number {
  return (index % rows) * columns + Math.floor(index / rows);
}

export function toMatrix(value: Value): Matrix {
  if (isMatrix(value)) return value;
  const found = typeof value === 'string' ? 'text' : value.kind === 'cells' ? 'a cell array' : 'a struct';
  throw new MatlabError(`expected numbers, but found ${found}`);
}

export function toNumber(value: Value): number {
  const matrix = toMatrix(value);
  if (sizeOf(matrix) !== 1) throw new MatlabError(`expected one number, but found a ${shapeOf(matrix)} array`);
  return matrix.data[0];
}

/** As `if` takes it: not empty, and nowhere 0. */
export function isTrue(value: Value, budget: Budget): boolean {
  const cells = cellsOf(toMatrix(value));
  budget.spend(cells.length);
  if (cells.some(Number.isNaN)) throw new MatlabError('NaN is neither true nor false');
  return cells.length > 0 && !cells.includes(0);
}

/** Variables never share their contents, so that an indexed assignment can work in place. */
export function copyOf(value: Value, budget: Budget, depth: number = 0): Value {
  if (depth > MAX_NESTING) throw new MatlabError(`nested more than ${MAX_NESTING} deep`);
  budget.spend(100);
  if (typeof value === 'string') return value;
  const copy = (inner: Value): Value => copyOf(inner, budget, depth + 1);
  if (value.kind === 'cells') return { ...value, items: value.items.map(copy) };
  if (value.kind === 'struct') {
    return { kind: 'struct', fields: new Map([...value.fields].map(([name, field]) => [name, copy(field)])) };
  }
  budget.spend(sizeOf(value));
  return { ...value, data: cellsOf(value).slice() };
}
