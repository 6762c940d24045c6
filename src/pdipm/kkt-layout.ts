import { Pattern } from '../sparse/pattern.js';
import type { SparseRows, Structure } from './problem.js';

/**
 * Where each number of a Newton system goes. Worked out once, so that assembly is a few flat loops. The matrix holds
 * the pattern's blocks, then the local variables' pivots, and then their columns. A vector holds each block's two
 * variables and two equalities, in the pattern's order, and then the local variables.
 */
export interface KktLayout {
  readonly matrixLength: number;
  readonly columnStart: Int32Array;
  readonly rowOf: Int32Array;
  readonly updates: Int32Array;
  /** The place in a vector of each variable, each equality, and each entry of the rows. */
  readonly variableIndex: Int32Array;
  readonly equalityIndex: Int32Array;
  readonly rowIndex: Int32Array;
  /** The place in the matrix of each entry of the structure. */
  readonly diagonalTarget: Int32Array;
  readonly hessianTarget: Int32Array;
  readonly jacobianTarget: Int32Array;
  /** For each row v, the places of v·vᵀ's lower triangle, row by row. */
  readonly rowProductStart: Int32Array;
  readonly rowProductTarget: Int32Array;
  /** For each local variable, the places in a vector that it is coupled to; and the products of its column. */
  readonly couplingStart: Int32Array;
  readonly couplingIndex: Int32Array;
  readonly couplingProductStart: Int32Array;
  readonly couplingProductTarget: Int32Array;
}

export function layOutKkt(structure: Structure): KktLayout {
  const { blocks, variables, hessian, equalityJacobian, rowJacobian } = structure;
  // Until the order is known, unknown 4b + k is block b's two variables and two equalities.
  const firstLocal = 4 * blocks;
  const ofVariable = (j: number): number => (j < 2 * blocks ? 4 * (j >> 1) + (j & 1) : j + 2 * blocks);
  const ofEquality = (i: number): number => 4 * (i >> 1) + 2 + (i & 1);
  const visitEntries = (visit: (u: number, v: number) => void): void => {
    for (let k = 0; k < hessian.row.length; k++) visit(ofVariable(hessian.row[k]), ofVariable(hessian.column[k]));
    for (let k = 0; k < equalityJacobian.row.length; k++) {
      visit(ofEquality(equalityJacobian.row[k]), ofVariable(equalityJacobian.column[k]));
    }
    visitProducts(rowJacobian, (a, b) => visit(ofVariable(a), ofVariable(b)));
  };

  const coupled = Array.from({ length: variables - 2 * blocks }, (): number[] => []);
  const blockPairs = new Set<number>();
  visitEntries((u, v) => {
    const high = Math.max(u, v);
    const low = Math.min(u, v);
    if (high < firstLocal) blockPairs.add((high >> 2) * blocks + (low >> 2));
    else if (low >= firstLocal && low !== high) throw new RangeError('two local variables are coupled');
    else if (low !== high && !coupled[high - firstLocal].includes(low)) coupled[high - firstLocal].push(low);
  });
  const pattern = new Pattern(blocks, [
    ...Array.from(blockPairs, (pair) => [Math.floor(pair / blocks), pair % blocks]),
    ...coupled.map((unknowns) => [...new Set(unknowns.map((u) => u >> 2))]),
  ]);

  const unordered = toSparseRows(coupled);
  const localOffset = 16 * pattern.slots;
  const couplingOffset = localOffset + coupled.length;
  const indexOf = (u: number): number => (u < firstLocal ? 4 * pattern.positionOf[u >> 2] + (u & 3) : u);
  const targetOf = (u: number, v: number): number => {
    const local = Math.max(u, v) - firstLocal;
    if (local < 0) return blockEntry(pattern, Math.max(indexOf(u), indexOf(v)), Math.min(indexOf(u), indexOf(v)));
    if (u === v) return localOffset + local;
    return couplingOffset + unordered.start[local] + coupled[local].indexOf(Math.min(u, v));
  };
  const rowProducts = productTargets(rowJacobian, (a, b) => targetOf(ofVariable(a), ofVariable(b)));
  const couplingProducts = productTargets(unordered, targetOf);
  return {
    matrixLength: couplingOffset + unordered.column.length,
    columnStart: pattern.columnStart,
    rowOf: pattern.rowOf,
    updates: pattern.updates,
    variableIndex: new Int32Array(variables).map((_, j) => indexOf(ofVariable(j))),
    equalityIndex: new Int32Array(2 * blocks).map((_, i) => indexOf(ofEquality(i))),
    rowIndex: rowJacobian.column.map((j) => indexOf(ofVariable(j))),
    diagonalTarget: new Int32Array(variables).map((_, j) => targetOf(ofVariable(j), ofVariable(j))),
    hessianTarget: hessian.row.map((row, k) => targetOf(ofVariable(row), ofVariable(hessian.column[k]))),
    jacobianTarget: equalityJacobian.row.map((row, k) =>
      targetOf(ofEquality(row), ofVariable(equalityJacobian.column[k])),
    ),
    rowProductStart: rowProducts.start,
    rowProductTarget: rowProducts.column,
    couplingStart: unordered.start,
    couplingIndex: unordered.column.map(indexOf),
    couplingProductStart: couplingProducts.start,
    couplingProductTarget: couplingProducts.column,
  };
}

/** A slot holds its 4×4 block column by column. */
function blockEntry(pattern: Pattern, row: number, column: number): number {
  return 16 * pattern.slotOf(row >> 2, column >> 2) + 4 * (column & 3) + (row & 3);
}

export function toSparseRows(rows: readonly (readonly number[])[]): SparseRows {
  const start = new Int32Array(rows.length + 1);
  rows.forEach((row, r) => {
    start[r + 1] = start[r] + row.length;
  });
  return { start, column: Int32Array.from(rows.flat()) };
}

function visitProducts({ start, column }: SparseRows, visit: (a: number, b: number) => void): void {
  for (let r = 0; r + 1 < start.length; r++) {
    for (let a = start[r]; a < start[r + 1]; a++) for (let b = start[r]; b <= a; b++) visit(column[a], column[b]);
  }
}

function productTargets(rows: SparseRows, targetOf: (a: number, b: number) => number): SparseRows {
  const start = new Int32Array(rows.start.length);
  for (let r = 1; r < start.length; r++) {
    const length = rows.start[r] - rows.start[r - 1];
    start[r] = start[r - 1] + (length * (length + 1)) / 2;
  }
  const target = new Int32Array(start[start.length - 1]);
  let next = 0;
  visitProducts(rows, (a, b) => {
    target[next++] = targetOf(a, b);
  });
  return { start, column: target };
}
