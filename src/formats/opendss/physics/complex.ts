/** The small dense complex arithmetic that one element's admittance takes. */
import type { Complex } from '../../../network/flows.js';

export type { Complex };

/** Square, row by row. */
export type Matrix = Complex[][];

export const ZERO: Complex = { re: 0, im: 0 };
export const ONE: Complex = { re: 1, im: 0 };

export function complex(re: number, im = 0): Complex {
  return { re, im };
}

export function polar(size: number, angleRad: number): Complex {
  return { re: size * Math.cos(angleRad), im: size * Math.sin(angleRad) };
}

export function add(a: Complex, b: Complex): Complex {
  return { re: a.re + b.re, im: a.im + b.im };
}

export function subtract(a: Complex, b: Complex): Complex {
  return { re: a.re - b.re, im: a.im - b.im };
}

export function multiply(a: Complex, b: Complex): Complex {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

export function scale(a: Complex, factor: number): Complex {
  return { re: a.re * factor, im: a.im * factor };
}

export function reciprocal({ re, im }: Complex): Complex {
  const squared = re * re + im * im;
  return { re: re / squared, im: -im / squared };
}

export function size({ re, im }: Complex): number {
  return Math.sqrt(re * re + im * im);
}

export function logarithm(a: Complex): Complex {
  return { re: Math.log(size(a)), im: Math.atan2(a.im, a.re) };
}

export function matrixOf(order: number, entry: (row: number, column: number) => Complex = () => ZERO): Matrix {
  const matrix: Matrix = [];
  for (let row = 0; row < order; row++) {
    matrix.push([]);
    for (let column = 0; column < order; column++) matrix[row].push(entry(row, column));
  }
  return matrix;
}

export function mapMatrix(matrix: Matrix, change: (entry: Complex, row: number, column: number) => Complex): Matrix {
  return matrixOf(matrix.length, (row, column) => change(matrix[row][column], row, column));
}

/** By Gauss-Jordan elimination with partial pivoting. A singular matrix gives entries that are not finite. */
export function invert(matrix: Matrix): Matrix {
  const order = matrix.length;
  const rows = matrix.map((row, i) => [...row, ...row.map((_, j) => (i === j ? ONE : ZERO))]);
  for (let k = 0; k < order; k++) {
    let best = k;
    for (let i = k + 1; i < order; i++) if (size(rows[i][k]) > size(rows[best][k])) best = i;
    [rows[k], rows[best]] = [rows[best], rows[k]];
    const inverse = reciprocal(rows[k][k]);
    rows[k] = rows[k].map((entry) => multiply(entry, inverse));
    for (let i = 0; i < order; i++) {
      const factor = rows[i][k];
      if (i !== k) rows[i] = rows[i].map((entry, j) => subtract(entry, multiply(factor, rows[k][j])));
    }
  }
  return rows.map((row) => row.slice(order));
}

/** Kron's reduction of row and column k, which are left as zeros. */
export function eliminate(matrix: Matrix, k: number): Matrix {
  const inverse = size(matrix[k][k]) === 0 ? ZERO : reciprocal(matrix[k][k]);
  return mapMatrix(matrix, (entry, i, j) =>
    i === k || j === k ? ZERO : subtract(entry, multiply(multiply(matrix[i][k], inverse), matrix[k][j])),
  );
}

/** Kron's reduction of row and column k, which are taken out. */
export function reduce(matrix: Matrix, k: number): Matrix {
  return eliminate(matrix, k)
    .toSpliced(k, 1)
    .map((row) => row.toSpliced(k, 1));
}

/** The phase matrix of something transposed, from its zero-, positive- and negative-sequence values. */
export function fromSequences(order: number, zero: Complex, positive: Complex, negative: Complex = positive): Matrix {
  const self = scale(add(zero, add(positive, negative)), 1 / 3);
  const mutual = (lag: number): Complex => {
    if (negative === positive || order !== 3) return scale(subtract(zero, positive), 1 / 3);
    const turn = (2 * Math.PI * lag) / 3;
    return scale(add(zero, add(multiply(positive, polar(1, -turn)), multiply(negative, polar(1, turn)))), 1 / 3);
  };
  return matrixOf(order, (i, j) => (i === j ? self : mutual(i - j)));
}

/** The admittance matrix of a two-ended element, from its series admittance and the shunt at each end. */
export function twoEnded(series: Matrix, shunt?: Matrix): Matrix {
  const n = series.length;
  return matrixOf(2 * n, (i, j) => {
    const entry = series[i % n][j % n];
    if (i < n !== j < n) return scale(entry, -1);
    return shunt ? add(entry, shunt[i % n][j % n]) : entry;
  });
}

/** Two conductors of an element: a winding, or one leg of a bank. */
export type Pair = readonly [number, number];

/** Adds the current y·(voltage across `source`) to the pair `target`. */
export function stamp(matrix: Matrix, y: Complex, target: Pair, source: Pair = target): void {
  for (let a = 0; a < 2; a++) {
    const row = matrix[target[a]];
    for (let b = 0; b < 2; b++) row[source[b]] = a === b ? add(row[source[b]], y) : subtract(row[source[b]], y);
  }
}
