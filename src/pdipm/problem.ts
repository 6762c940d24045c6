/** The places of a sparse matrix's entries. Entries that share a place add up. */
export interface Triplets {
  readonly row: Int32Array;
  readonly column: Int32Array;
}

/** The places of a sparse matrix's entries, row by row: row r has those from `start[r]`, in distinct columns. */
export interface SparseRows {
  readonly start: Int32Array;
  readonly column: Int32Array;
}

/**
 * The sparsity of a problem, which never changes. Block b has the variables 2b and 2b + 1 and the equalities 2b and
 * 2b + 1. The variables after the blocks' are local: no row or Hessian entry may couple two of them.
 */
export interface Structure {
  readonly blocks: number;
  readonly variables: number;
  readonly equalityJacobian: Triplets;
  readonly rowJacobian: SparseRows;
  /** One triangle: an entry off the diagonal stands for its mirror image too. */
  readonly hessian: Triplets;
}

/** The numbers of a Newton system, in the order of a `Structure`. */
export interface Derivatives {
  readonly equalityJacobian: Float64Array;
  readonly rowJacobian: Float64Array;
  readonly hessian: Float64Array;
  /** 1 for each local variable that keeps its value; indexed as variables are. */
  readonly fixed: Uint8Array;
}

/**
 * Minimise f(x) subject to g(x) = 0 and lower ≤ c(x) ≤ upper: (2.13) to (2.15) of the paper. A row of c with a finite
 * penalty is elastic: it may pass its bounds, at that cost for each unit. The tolerances expect f, the rows and the
 * variables to be of order 1.
 */
export interface Problem extends Derivatives {
  readonly structure: Structure;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly penalty: Float64Array;
  /** The factors that make each equality's residual, and each entry of the Lagrangian's gradient, of order 1. */
  readonly equalityScale: Float64Array;
  readonly gradientScale: Float64Array;

  readonly gradient: Float64Array;
  readonly equalities: Float64Array;
  readonly rows: Float64Array;
  /** Returns f(x), and fills `gradient`, `equalities`, `rows` and both Jacobians. */
  evaluate(x: Float64Array): number;
  /** Fills `hessian` with ∇²(f + yᵀg + zᵀc), (4.16), at the point last evaluated. */
  evaluateHessian(y: Float64Array, z: Float64Array): void;
}

/** A way back onto g(x) = 0 that leaves the independent variables as they are. */
export interface Projection {
  /** Corrects x, which has just moved by `step`·dx and been evaluated. False, with x as it was, if it cannot. */
  restore(x: Float64Array, dx: Float64Array, step: number): boolean;
  /** After `restore`: corrects y, so that the Lagrangian's `gradient` vanishes along the dependent variables. */
  correctMultipliers(gradient: Float64Array, y: Float64Array): void;
}
