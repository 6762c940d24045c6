/** The part of MATLAB that case files use, as a tree. Chains are lists, so that only brackets add depth. */

export type Expression =
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'text'; readonly text: string }
  /** `:` alone, as a subscript. */
  | { readonly kind: 'all' }
  | { readonly kind: 'end' }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: Expression }
  | { readonly kind: 'chain'; readonly first: Expression; readonly rest: readonly Operation[] }
  | { readonly kind: 'range'; readonly parts: readonly Expression[] }
  | Reference
  | Table;

/** An operator with its right-hand side. A transpose has none. */
export interface Operation {
  readonly operator: string;
  readonly operand?: Expression;
}

/** A variable or function, with any fields and subscripts after it. */
export interface Reference {
  readonly kind: 'reference';
  readonly name: string;
  readonly steps: readonly Step[];
}

export type Step =
  | { readonly kind: 'field'; readonly name: string }
  | { readonly kind: '()' | '{}'; readonly subscripts: readonly Expression[] };

/** `[…]` or `{…}`. Plain numbers, which may be millions, are kept apart from the few cells that need evaluating. */
export interface Table {
  readonly kind: '[]' | '{}';
  /** Every cell, row by row; 0 where `computed` has the cell. */
  readonly numbers: readonly number[];
  readonly computed: ReadonlyMap<number, Expression>;
  /** For each row, the index past its last cell, and its line. */
  readonly rowEnds: readonly number[];
  readonly rowLines: readonly number[];
}

export type Statement = { readonly line: number } & (
  | { readonly kind: 'assign'; readonly target: Reference; readonly value: Expression }
  /** `[a, ~, c] = f(…)`. */
  | { readonly kind: 'assign-each'; readonly names: readonly string[]; readonly value: Expression }
  | { readonly kind: 'evaluate'; readonly value: Expression }
  | { readonly kind: 'if'; readonly branches: readonly Branch[] }
  | { readonly kind: 'for'; readonly name: string; readonly values: Expression; readonly body: readonly Statement[] }
  | { readonly kind: 'return' }
);

export interface Branch {
  readonly line: number;
  /** None for `else`. */
  readonly condition?: Expression;
  readonly body: readonly Statement[];
}

export interface Program {
  /** What the file's function returns; none for a script. */
  readonly outputs: readonly string[];
  readonly body: readonly Statement[];
}
