/** Reading, writing and deleting parts of a matrix, by one subscript or two. */
import { type Budget, MAX_ARRAY_SIZE, MatlabError } from './limits.js';
import { type Matrix, offsetOf, shapeOf, sizeOf, tabulate, zeros } from './values.js';

export type Subscript = Matrix | ':';

/** The positions, from 0, that a subscript picks along a side of this length. */
function positions(subscript: Subscript, length: number, budget: Budget): number[] {
  budget.spend(2 * (subscript === ':' ? length : sizeOf(subscript)));
  const picked: number[] = [];
  if (subscript === ':') {
    for (let at = 0; at < length; at++) picked.push(at);
    return picked;
  }
  for (let at = 0; at < sizeOf(subscript); at++) {
    const value = subscript.data[offsetOf(subscript, at)];
    if (subscript.logical) {
      if (value !== 0) picked.push(at);
    } else if (Number.isInteger(value) && value >= 1) picked.push(value - 1);
    else throw new MatlabError(`a subscript must be a whole number from 1 up, not ${value}`);
  }
  return picked;
}

function extent(picked: readonly number[]): number {
  return picked.reduce((most, at) => Math.max(most, at + 1), 0);
}

function within(subscript: Subscript, length: number, what: string, budget: Budget): number[] {
  const picked = positions(subscript, length, budget);
  if (extent(picked) > length) throw new MatlabError(`there is no ${what} ${extent(picked)}: the array has ${length}`);
  return picked;
}

function requireOneOrTwo(subscripts: readonly Subscript[]): void {
  if (subscripts.length < 1 || subscripts.length > 2) throw new MatlabError('an array takes one subscript or two');
}

export function readPart(matrix: Matrix, subscripts: readonly Subscript[], budget: Budget): Matrix {
  requireOneOrTwo(subscripts);
  if (subscripts.length === 1) return readElements(matrix, subscripts[0], budget);
  const rows = within(subscripts[0], matrix.rows, 'row', budget);
  return submatrix(matrix, rows, within(subscripts[1], matrix.columns, 'column', budget), budget);
}

function submatrix(matrix: Matrix, rows: readonly number[], columns: readonly number[], budget: Budget): Matrix {
  const { data, rowLines, logical } = matrix;
  const part = tabulate(rows.length, columns.length, budget, (i, j) => data[rows[i] * matrix.columns + columns[j]]);
  return { ...part, logical, rowLines: rowLines && rows.map((row) => rowLines[row]) };
}

function readElements(matrix: Matrix, subscript: Subscript, budget: Budget): Matrix {
  const picked = within(subscript, sizeOf(matrix), 'element', budget);
  const [rows, columns] = shapeOfElements(matrix, subscript, picked.length);
  const part = tabulate(rows, columns, budget, (i, j) => matrix.data[offsetOf(matrix, picked[j * rows + i])]);
  return { ...part, logical: matrix.logical };
}

/** Part of a vector lies the way that the vector does. Else the result takes the subscript's shape. */
function shapeOfElements(matrix: Matrix, subscript: Subscript, count: number): [number, number] {
  if (subscript === ':') return [count, 1];
  const isVector = ({ rows, columns }: Matrix): boolean => (rows === 1) !== (columns === 1);
  if (!subscript.logical && !(isVector(matrix) && isVector(subscript))) return [subscript.rows, subscript.columns];
  return (isVector(matrix) ? matrix : subscript).rows === 1 ? [1, count] : [count, 1];
}

/** Writes in place. The matrix grows, with zeros, to hold what is written past its edge. */
export function writePart(matrix: Matrix, subscripts: readonly Subscript[], value: Matrix, budget: Budget): void {
  requireOneOrTwo(subscripts);
  matrix.logical = value.logical && (matrix.logical || sizeOf(matrix) === 0);
  if (subscripts.length === 1) {
    writeElements(matrix, positions(subscripts[0], sizeOf(matrix), budget), value, budget);
    return;
  }
  const isNew = matrix.rows === 0 && matrix.columns === 0;
  const rows = positions(subscripts[0], isNew ? value.rows : matrix.rows, budget);
  const columns = positions(subscripts[1], isNew ? value.columns : matrix.columns, budget);
  const count = rows.length * columns.length;
  const areVectors = Math.min(rows.length, columns.length) <= 1 && Math.min(value.rows, value.columns) <= 1;
  const isScalar = sizeOf(value) === 1;
  if (!isScalar && !(sizeOf(value) === count && (areVectors || value.rows === rows.length))) {
    throw new MatlabError(`a ${shapeOf(value)} array does not fit into ${rows.length}×${columns.length} places`);
  }
  budget.spend(count);
  if (count > 0) grow(matrix, extent(rows), extent(columns), budget);
  let from = 0;
  for (const row of rows) {
    for (const column of columns) matrix.data[row * matrix.columns + column] = value.data[isScalar ? 0 : from++];
  }
}

function writeElements(matrix: Matrix, picked: readonly number[], value: Matrix, budget: Budget): void {
  if (sizeOf(value) !== 1 && sizeOf(value) !== picked.length) {
    throw new MatlabError(`a ${shapeOf(value)} array does not fit into ${picked.length} places`);
  }
  const needed = extent(picked);
  if (needed > sizeOf(matrix)) {
    if (matrix.rows <= 1) grow(matrix, 1, needed, budget);
    else if (matrix.columns === 1) grow(matrix, needed, 1, budget);
    else throw new MatlabError(`there is no element ${needed}: the array has ${sizeOf(matrix)}`);
  }
  picked.forEach((index, at) => {
    matrix.data[offsetOf(matrix, index)] = value.data[sizeOf(value) === 1 ? 0 : offsetOf(value, at)];
  });
}

/** Room is doubled, so that a table that is built row by row takes linear time. */
function grow(matrix: Matrix, leastRows: number, leastColumns: number, budget: Budget): void {
  const rows = Math.max(matrix.rows, leastRows);
  const columns = Math.max(matrix.columns, leastColumns);
  const keepsLayout = columns === matrix.columns || matrix.rows <= 1;
  if (!keepsLayout || rows * columns > matrix.data.length) {
    const data = budget.allocate(Math.max(rows * columns, Math.min(2 * sizeOf(matrix), MAX_ARRAY_SIZE)));
    for (let row = 0; row < matrix.rows; row++) {
      data.set(matrix.data.subarray(row * matrix.columns, (row + 1) * matrix.columns), row * columns);
    }
    matrix.data = data;
  }
  matrix.rows = rows;
  matrix.columns = columns;
}

/** `a(rows, :) = []`, `a(:, columns) = []`, or `a(elements) = []` for a vector. */
export function withoutPart(matrix: Matrix, subscripts: readonly Subscript[], budget: Budget): Matrix {
  requireOneOrTwo(subscripts);
  const others = (subscript: Subscript, length: number, what: string): number[] => {
    const gone = new Set(within(subscript, length, what, budget));
    return positions(':', length, budget).filter((at) => !gone.has(at));
  };
  const along: Subscript[] = matrix.columns === 1 ? [subscripts[0], ':'] : [':', subscripts[0]];
  const [rows, columns] = subscripts.length === 2 ? subscripts : along;
  if ((rows !== ':' && columns !== ':') || (subscripts.length === 1 && matrix.rows > 1 && matrix.columns > 1)) {
    throw new MatlabError('only whole rows or whole columns can be deleted');
  }
  const none = zeros(0, 0, budget);
  const keptRows = others(columns === ':' ? rows : none, matrix.rows, 'row');
  return submatrix(matrix, keptRows, others(columns === ':' ? none : columns, matrix.columns, 'column'), budget);
}
