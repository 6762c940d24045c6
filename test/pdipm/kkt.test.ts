/** The block LDLᵀ, on systems whose right-hand sides are made from a known solution. */
import { describe, expect, it } from 'vitest';
import { KktSystem } from '../../src/pdipm/kkt.js';
import { toSparseRows } from '../../src/pdipm/kkt-layout.js';
import { seeded } from '../support/seeded.js';

const places = (entries) => ({
  row: Int32Array.from(entries, ([row]) => row),
  column: Int32Array.from(entries, ([, column]) => column),
});
const valuesOf = (entries) => Float64Array.from(entries, ([, , value]) => value);

/** Entries are [row, column, value]; `rows` are lists of [column, value]. */
function system({ blocks, variables, hessian, jacobian, rows = [], weights = [], fixed = [] }) {
  const kkt = new KktSystem({
    blocks,
    variables,
    hessian: places(hessian),
    equalityJacobian: places(jacobian),
    rowJacobian: toSparseRows(rows.map((row) => row.map(([column]) => column))),
  });
  const derivatives = {
    hessian: valuesOf(hessian),
    equalityJacobian: valuesOf(jacobian),
    rowJacobian: Float64Array.from(rows.flat(), ([, value]) => value),
    fixed: Uint8Array.from({ length: variables }, (_, j) => Number(fixed.includes(j))),
  };
  const hasInertiaOfMinimum = kkt.factor(derivatives, Float64Array.from(weights), 0);
  const errorFor = (x, y) => {
    const [a, b] = [new Float64Array(variables), new Float64Array(2 * blocks)];
    for (const [i, j, value] of hessian) {
      a[i] += value * x[j];
      if (i !== j) a[j] += value * x[i];
    }
    for (const [i, j, value] of jacobian) {
      a[j] += value * y[i];
      b[i] += value * x[j];
    }
    rows.forEach((row, r) => {
      const change = row.reduce((sum, [j, value]) => sum + value * x[j], 0);
      for (const [j, value] of row) a[j] += weights[r] * change * value;
    });
    kkt.solve(a, b);
    return Math.max(...x.map((each, j) => Math.abs(a[j] - each)), ...y.map((each, i) => Math.abs(b[i] - each)));
  };
  return { hasInertiaOfMinimum, errorFor };
}

/** A meshed system with one local variable for each block, and no curvature of its own in the blocks. */
function meshed(seed, weight) {
  const random = seeded(seed);
  const blocks = 25;
  const parts = { blocks, variables: 3 * blocks, hessian: [], jacobian: [], rows: [], weights: [], fixed: [50, 57] };
  for (let k = 0; k < blocks; k++) {
    const [e, f, local] = [2 * k, 2 * k + 1, 2 * blocks + k];
    parts.jacobian.push([e, f, 8 + random()], [f, e, -8 + random()], [e, local, random()]);
    for (const other of [(k + 1) % blocks, (k + 6) % blocks]) {
      parts.jacobian.push([e, 2 * other, random()], [2 * other + 1, f, random()], [f, 2 * other + 1, random()]);
      parts.hessian.push([e, 2 * other, random()]);
    }
    parts.hessian.push([local, local, 3], [local, f, random()]);
    if (k % 3 > 0) continue;
    parts.rows.push([e, f, local].map((column) => [column, random()]));
    parts.weights.push(weight);
  }
  const x = Array.from({ length: parts.variables }, (_, j) => (parts.fixed.includes(j) ? 0 : random()));
  return { ...system(parts), x, y: Array.from({ length: 2 * blocks }, random) };
}

describe('the Newton system', () => {
  it.each([1, 2, 3, 4, 5])('recovers a known solution of random system %i', (seed) => {
    const { hasInertiaOfMinimum, errorFor, x, y } = meshed(seed, 2);
    expect(hasInertiaOfMinimum).toBe(true);
    expect(errorFor(x, y)).toBeLessThan(1e-12);
  });

  it('loses digits only in proportion to the weight of a row at its bound', () => {
    const { errorFor, x, y } = meshed(6, 1e10);
    expect(errorFor(x, y)).toBeLessThan(100 * Number.EPSILON * 1e10);
  });

  // The equalities make x₀ = x₁ = x₂, so the curvature along them is the sum of the diagonal.
  const jacobian = [0, 1].flatMap((i) => [
    [i, i, 1],
    [i, 2, -1],
  ]);
  it.each([
    [[-1, -1, 2.5], true],
    [[-1, -1, 1.5], false],
    [[4, 0, -3], true],
    [[2, 0, -3], false],
  ])('tells from the curvatures %j whether it is at a minimum: %s', (diagonal, expected) => {
    const hessian = diagonal.map((value, j) => [j, j, value]);
    expect(system({ blocks: 1, variables: 3, hessian, jacobian }).hasInertiaOfMinimum).toBe(expected);
  });

  it.each([0, Number.NaN, Infinity])('refuses an equality whose only entry is %d', (value) => {
    const spoilt = [0, 1].map((i) => [i, i, i === 0 ? 1 : value]);
    expect(system({ blocks: 1, variables: 2, hessian: [], jacobian: spoilt }).hasInertiaOfMinimum).toBe(false);
  });
});
