/** The functions that a case file may call. None reads or writes anything outside the interpreter. */
import { type Budget, MatlabError } from './limits.js';
import { elementwise, pairwise, real, transpose } from './operators.js';
import {
  cellsOf,
  isCells,
  isMatrix,
  isStruct,
  type Matrix,
  offsetOf,
  scalar,
  sizeOf,
  tabulate,
  toMatrix,
  toNumber,
  type Value,
} from './values.js';

export interface MatlabFunction {
  /** The fewest and the most arguments. Other forms mean something else in MATLAB, so they are refused. */
  readonly takes: readonly [number, number];
  readonly call: (args: readonly Value[], budget: Budget, outputs: number) => Value | Value[];
}

const DEGREE = Math.PI / 180;

const OF_ONE: Record<string, (x: number) => number> = {
  abs: Math.abs,
  sqrt: Math.sqrt,
  exp: Math.exp,
  log: Math.log,
  log2: Math.log2,
  log10: Math.log10,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  sind: (x) => Math.sin(x * DEGREE),
  cosd: (x) => Math.cos(x * DEGREE),
  tand: (x) => Math.tan(x * DEGREE),
  asind: (x) => Math.asin(x) / DEGREE,
  acosd: (x) => Math.acos(x) / DEGREE,
  atand: (x) => Math.atan(x) / DEGREE,
  deg2rad: (x) => x * DEGREE,
  rad2deg: (x) => x / DEGREE,
  floor: Math.floor,
  ceil: Math.ceil,
  fix: Math.trunc,
  round: (x) => Math.sign(x) * Math.round(Math.abs(x)),
  sign: Math.sign,
  real: (x) => x,
  double: (x) => x,
};

const TESTS: Record<string, (x: number) => boolean> = {
  isinf: (x) => Math.abs(x) === Infinity,
  isnan: Number.isNaN,
  isfinite: Number.isFinite,
  logical: (x) => x !== 0,
  not: (x) => x === 0,
};

const OF_TWO: Record<string, (a: number, b: number) => number> = {
  mod: (a, b) => (b === 0 ? a : a - Math.floor(a / b) * b),
  rem: (a, b) => a % b,
  atan2: Math.atan2,
  hypot: Math.hypot,
  power: (a, b) => real(a ** b, a, b),
};

/** Constants, each of which also fills an array: `Inf`, `Inf(3, 1)`. */
const FILLS: Record<string, number | boolean> = {
  zeros: 0,
  ones: 1,
  Inf: Infinity,
  inf: Infinity,
  NaN: Number.NaN,
  nan: Number.NaN,
  true: true,
  false: false,
};

function filled(value: number | boolean): MatlabFunction {
  return {
    takes: [0, 2],
    call: (args, budget) => {
      const [rows, columns] = dimensions(args);
      return { ...tabulate(rows, columns, budget, () => Number(value)), logical: typeof value === 'boolean' };
    },
  };
}

/** From `()`, `(n)`, `(rows, columns)` or `([rows, columns])`. */
function dimensions(args: readonly Value[]): [number, number] {
  const isPair = args.length === 1 && sizeOf(toMatrix(args[0])) === 2;
  const [rows = 1, columns = rows] = isPair ? cellsOf(toMatrix(args[0])) : args.map(toNumber);
  if (!Number.isInteger(rows) || !Number.isInteger(columns)) throw new MatlabError('a size must be a whole number');
  return [Math.max(0, rows), Math.max(0, columns)];
}

function shape(value: Value): [number, number] {
  if (isCells(value)) throw new MatlabError('the shape of a cell array is not supported; numel gives its length');
  return isMatrix(value) ? [value.rows, value.columns] : [1, count(value)];
}

function count(value: Value): number {
  if (typeof value === 'string') return value.length;
  return isMatrix(value) ? sizeOf(value) : isCells(value) ? value.items.length : 1;
}

/** Folds each column, or each row for `dimension` 2. A row vector is folded along its length. */
function fold(args: readonly Value[], budget: Budget, start: number, add: (sum: number, x: number) => number): Matrix {
  const given = toMatrix(args[0]);
  const dimension = args.length > 1 ? toNumber(args[1]) : given.rows === 1 ? 2 : 1;
  if (dimension !== 1 && dimension !== 2) throw new MatlabError('the dimension must be 1 or 2');
  const a = dimension === 2 ? transpose(given, budget) : given;
  budget.spend(sizeOf(a));
  const folded = tabulate(1, a.rows === 0 && a.columns === 0 ? 1 : a.columns, budget, (_, column) => {
    let sum = start;
    for (let row = 0; row < a.rows; row++) sum = add(sum, a.data[row * a.columns + column]);
    return sum;
  });
  return dimension === 2 ? transpose(folded, budget) : folded;
}

/** `max` and `min` pass over NaN. */
function extreme(pick: (a: number, b: number) => number): MatlabFunction {
  const better = (a: number, b: number): number => (Number.isNaN(a) ? b : Number.isNaN(b) ? a : pick(a, b));
  return {
    takes: [1, 2],
    call: (args, budget) => {
      if (args.length === 2) return pairwise(toMatrix(args[0]), toMatrix(args[1]), budget, better);
      return count(args[0]) === 0 ? args[0] : fold(args, budget, Number.NaN, better);
    },
  };
}

function find([value]: readonly Value[], budget: Budget, outputs: number): Matrix {
  if (outputs > 1) throw new MatlabError('"find" with several results is not supported');
  const a = toMatrix(value);
  budget.spend(sizeOf(a));
  const found: number[] = [];
  for (let at = 0; at < sizeOf(a); at++) if (a.data[offsetOf(a, at)] !== 0) found.push(at + 1);
  const [rows, columns] = a.rows === 1 ? [1, found.length] : [found.length, 1];
  return tabulate(rows, columns, budget, (row, column) => found[row + column]);
}

function size([value, dimension]: readonly Value[], budget: Budget, outputs: number): Value | Value[] {
  const sides = shape(value);
  if (dimension !== undefined) return scalar(sides[toNumber(dimension) - 1] ?? 1);
  return outputs > 1 ? sides.map(scalar) : tabulate(1, 2, budget, (_, column) => sides[column]);
}

function repmat([value, ...counts]: readonly Value[], budget: Budget): Matrix {
  const { rows, columns, data } = toMatrix(value);
  const [down, across] = dimensions(counts);
  return tabulate(rows * down, columns * across, budget, (i, j) => data[(i % rows) * columns + (j % columns)]);
}

function ismember([values, set]: readonly Value[], budget: Budget): Matrix {
  budget.spend(10 * count(set));
  const members = new Set(cellsOf(toMatrix(set)));
  return { ...elementwise(toMatrix(values), budget, (x) => !Number.isNaN(x) && members.has(x)), logical: true };
}

function struct(args: readonly Value[]): Value {
  const fields = new Map<string, Value>();
  for (let at = 0; at < args.length; at += 2) {
    const [name, value] = [args[at], args[at + 1]];
    if (typeof name !== 'string' || value === undefined || isCells(value)) {
      throw new MatlabError('"struct" takes pairs of a name and a value that is no cell array');
    }
    fields.set(name, value);
  }
  return { kind: 'struct', fields };
}

const ofOne = (call: (value: Value, budget: Budget) => Value): MatlabFunction => ({
  takes: [1, 1],
  call: ([value], budget) => call(value, budget),
});

const each = <Item>(table: Record<string, Item>, make: (item: Item) => MatlabFunction): [string, MatlabFunction][] =>
  Object.entries(table).map(([name, item]) => [name, make(item)]);

const OTHERS: Record<string, MatlabFunction> = {
  pi: { takes: [0, 0], call: () => scalar(Math.PI) },
  eps: { takes: [0, 0], call: () => scalar(Number.EPSILON) },
  nargin: { takes: [0, 0], call: () => scalar(0) },
  size: { takes: [1, 2], call: size },
  numel: ofOne((value) => scalar(count(value))),
  length: ofOne((value) => scalar(isMatrix(value) && count(value) > 0 ? Math.max(...shape(value)) : count(value))),
  isempty: ofOne((value) => scalar(count(value) === 0)),
  isfield: { takes: [2, 2], call: ([of, name]) => scalar(isStruct(of) && of.fields.has(toText(name))) },
  strcmp: { takes: [2, 2], call: ([a, b]) => scalar(toText(a) === toText(b)) },
  sum: { takes: [1, 2], call: (args, budget) => fold(args, budget, 0, (sum, x) => sum + x) },
  any: {
    takes: [1, 2],
    call: (args, budget) => ({ ...fold(args, budget, 0, (so, x) => (x ? 1 : so)), logical: true }),
  },
  all: {
    takes: [1, 2],
    call: (args, budget) => ({ ...fold(args, budget, 1, (so, x) => (x ? so : 0)), logical: true }),
  },
  max: extreme(Math.max),
  min: extreme(Math.min),
  find: { takes: [1, 1], call: find },
  ismember: { takes: [2, 2], call: ismember },
  repmat: { takes: [2, 3], call: repmat },
  struct: { takes: [0, Infinity], call: struct },
  // These print in MATLAB, and change nothing.
  disp: { takes: [1, 1], call: () => [] },
  fprintf: { takes: [1, Infinity], call: () => [] },
  warning: { takes: [1, Infinity], call: () => [] },
};

function toText(value: Value): string {
  if (typeof value !== 'string') throw new MatlabError('expected text in quotes');
  return value;
}

export const FUNCTIONS: ReadonlyMap<string, MatlabFunction> = new Map([
  ...each(OF_ONE, (apply) => ofOne((a, budget) => elementwise(toMatrix(a), budget, (x) => real(apply(x), x)))),
  ...each(TESTS, (test) => ofOne((a, budget) => ({ ...elementwise(toMatrix(a), budget, test), logical: true }))),
  ...each(OF_TWO, (apply) => ({
    takes: [2, 2],
    call: ([a, b], budget) => pairwise(toMatrix(a), toMatrix(b), budget, apply),
  })),
  ...each(FILLS, filled),
  ...Object.entries(OTHERS),
]);
