import { BlockLdl } from '../sparse/block-ldl.js';
import { Pattern } from '../sparse/pattern.js';
import type { SparseRows, Structure } from './problem.js';

/** Where each number of a Newton system goes. Worked out once, so that assembly is a few flat loops. */
export interface KktLayout {
  readonly ldl: BlockLdl;
  /** The place in the solver's vector of each variable and each equality. Local variables follow the blocks. */
  readonly variableIndex: Int32Array;
  readonly equalityIndex: Int32Array;
  /** The place in `ldl.values` of each entry of the structure. */
  readonly diagonalTarget: Int32Array;
  readonly hessianTarget: Int32Array;
  readonly jacobianTarget: Int32Array;
  readonly rowProducts: Products;
  /** For each local variable, the vector indices that it is coupled to. The values lie from `couplingOffset`. */
  readonly couplings: SparseRows;
  readonly couplingOffset: number;
  readonly couplingProducts: Products;
}

/** For each sparse row v, the targets of v·vᵀ's lower triangle, row by row, from `start`. */
export interface Products {
  readonly start: Int32Array;
  readonly target: Int32Array;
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
  const ldl = new BlockLdl(pattern, coupled.length + unordered.column.length);
  const localOffset = 16 * pattern.slots;
  const couplingOffset = localOffset + coupled.length;
  const indexOf = (u: number): number => (u < firstLocal ? ldl.indexOf(u >> 2, u & 3) : u);
  const targetOf = (u: number, v: number): number => {
    const local = Math.max(u, v) - firstLocal;
    if (local < 0) return ldl.offsetOf(indexOf(u), indexOf(v));
    if (u === v) return localOffset + local;
    return couplingOffset + unordered.start[local] + coupled[local].indexOf(Math.min(u, v));
  };
  return {
    ldl,
    variableIndex: new Int32Array(variables).map((_, j) => indexOf(ofVariable(j))),
    equalityIndex: new Int32Array(2 * blocks).map((_, i) => indexOf(ofEquality(i))),
    diagonalTarget: new Int32Array(variables).map((_, j) => targetOf(ofVariable(j), ofVariable(j))),
    hessianTarget: hessian.row.map((row, k) => targetOf(ofVariable(row), ofVariable(hessian.column[k]))),
    jacobianTarget: equalityJacobian.row.map((row, k) =>
      targetOf(ofEquality(row), ofVariable(equalityJacobian.column[k])),
    ),
    rowProducts: productTargets(rowJacobian, (a, b) => targetOf(ofVariable(a), ofVariable(b))),
    couplings: { start: unordered.start, column: unordered.column.map(indexOf) },
    couplingOffset,
    couplingProducts: productTargets(unordered, targetOf),
  };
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

function productTargets(rows: SparseRows, targetOf: (a: number, b: number) => number): Products {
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
  return { start, target };
}
