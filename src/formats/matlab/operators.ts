import { type Budget, MatlabError } from './limits.js';
import { type Matrix, shapeOf, sizeOf, tabulate, toMatrix, type Value, zeros } from './values.js';

type Binary = (a: number, b: number) => number | boolean;

/** A result that MATLAB would give as a complex number, and JavaScript gives as NaN. */
export function real(result: number, ...operands: number[]): number {
  if (Number.isNaN(result) && operands.every(Number.isFinite)) {
    throw new MatlabError('the result is a complex number, which is not supported');
  }
  return result;
}

const ARITHMETIC: Record<string, Binary> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '.*': (a, b) => a * b,
  './': (a, b) => a / b,
  '.^': (a, b) => real(a ** b, a, b),
};

const LOGIC: Record<string, Binary> = {
  '==': (a, b) => a === b,
  '~=': (a, b) => a !== b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '&': (a, b) => a !== 0 && b !== 0,
  '|': (a, b) => a !== 0 || b !== 0,
};

export function applyBinary(operator: string, left: Value, right: Value, budget: Budget): Matrix {
  const [a, b] = [toMatrix(left), toMatrix(right)];
  if (operator in LOGIC) return { ...pairwise(a, b, budget, LOGIC[operator]), logical: true };
  if (operator in ARITHMETIC) return pairwise(a, b, budget, ARITHMETIC[operator]);
  if (operator === '*' && sizeOf(a) !== 1 && sizeOf(b) !== 1) return product(a, b, budget);
  if (operator !== '*' && (sizeOf(b) !== 1 || (operator === '^' && sizeOf(a) !== 1))) {
    throw new MatlabError(`"${operator}" on matrices is not supported; ".${operator}" works element by element`);
  }
  return pairwise(a, b, budget, ARITHMETIC[`.${operator}`]);
}

export function applyUnary(operator: string, operand: Value, budget: Budget): Matrix {
  const a = toMatrix(operand);
  if (operator === '-' || operator === '+') return elementwise(a, budget, (x) => (operator === '-' ? -x : x));
  return { ...elementwise(a, budget, (x) => x === 0), logical: true };
}

export function elementwise(a: Matrix, budget: Budget, apply: (x: number) => number | boolean): Matrix {
  return tabulate(a.rows, a.columns, budget, (row, column) => Number(apply(a.data[row * a.columns + column])));
}

/** A side of length 1 is repeated to fit the other array, as MATLAB does. */
export function pairwise(a: Matrix, b: Matrix, budget: Budget, apply: Binary): Matrix {
  const side = (ofA: number, ofB: number): number => {
    if (ofA !== ofB && ofA !== 1 && ofB !== 1) throw mismatch(a, b);
    return ofA === 1 ? ofB : ofA;
  };
  const at = (m: Matrix, row: number, column: number): number =>
    m.data[(m.rows === 1 ? 0 : row * m.columns) + (m.columns === 1 ? 0 : column)];
  return tabulate(side(a.rows, b.rows), side(a.columns, b.columns), budget, (row, column) =>
    Number(apply(at(a, row, column), at(b, row, column))),
  );
}

export function transpose(a: Matrix, budget: Budget): Matrix {
  const result = tabulate(a.columns, a.rows, budget, (row, column) => a.data[column * a.columns + row]);
  return { ...result, logical: a.logical };
}

export function range(first: number, step: number, last: number, budget: Budget): Matrix {
  // The margin keeps the last value of a range such as 0:0.1:0.3.
  const count = step === 0 ? 0 : Math.max(0, Math.floor((last - first) / step + 1e-10) + 1);
  return tabulate(1, count, budget, (_, column) => first + column * step);
}

/** `[a, b]`. Empty parts drop out. */
export function joinColumns(all: readonly Matrix[], budget: Budget): Matrix {
  const parts = all.filter((part) => sizeOf(part) > 0);
  const rows = parts[0]?.rows ?? 0;
  const width = parts.reduce((sum, part) => sum + part.columns, 0);
  const result = zeros(rows, width, budget);
  let left = 0;
  for (const part of parts) {
    if (part.rows !== rows) throw mismatch(parts[0], part);
    for (let at = 0; at < sizeOf(part); at++) {
      result.data[Math.floor(at / part.columns) * width + left + (at % part.columns)] = part.data[at];
    }
    left += part.columns;
  }
  return { ...result, logical: parts.length > 0 && parts.every((part) => part.logical), rowLines: parts[0]?.rowLines };
}

function product(a: Matrix, b: Matrix, budget: Budget): Matrix {
  if (a.columns !== b.rows) throw mismatch(a, b);
  budget.spend(sizeOf(a) * b.columns);
  return tabulate(a.rows, b.columns, budget, (row, column) => {
    let sum = 0;
    for (let k = 0; k < a.columns; k++) sum += a.data[row * a.columns + k] * b.data[k * b.columns + column];
    return sum;
  });
}

export function mismatch(a: Matrix, b: Matrix): MatlabError {
  return new MatlabError(`a ${shapeOf(a)} array and a ${shapeOf(b)} array do not fit together`);
}
