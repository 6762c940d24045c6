/** Both methods, on problems that know nothing of a grid and have answers in closed form. */
import { describe, expect, it } from 'vitest';
import { Iterate } from '../../src/pdipm/iterate.js';
import { toSparseRows } from '../../src/pdipm/kkt-layout.js';
import { PaperMethod } from '../../src/pdipm/paper-method.js';
import { PredictorCorrector } from '../../src/pdipm/predictor-corrector.js';

const ints = (...values) => Int32Array.from(values);

/**
 * Minimise Σ (cⱼ·xⱼ + dⱼ·xⱼ²) subject to x₀ = x₂ and x₁ = x₃. The rows are x₂, x₃ and x₀² + x₁², and only the last can
 * be elastic.
 */
function planar({ c, d = [0, 0], box = [-5, 5], disc = [-Infinity, Infinity], penalty = Infinity }) {
  const ones = (length) => new Float64Array(length).fill(1);
  return {
    structure: {
      blocks: 1,
      variables: 4,
      equalityJacobian: { row: ints(0, 0, 1, 1), column: ints(0, 2, 1, 3) },
      rowJacobian: toSparseRows([[2], [3], [0, 1]]),
      hessian: { row: ints(0, 1), column: ints(0, 1) },
    },
    lower: Float64Array.of(box[0], box[0], disc[0]),
    upper: Float64Array.of(box[1], box[1], disc[1]),
    penalty: Float64Array.of(Infinity, Infinity, penalty),
    fixed: new Uint8Array(4),
    equalityScale: ones(2),
    gradientScale: ones(4),
    gradient: new Float64Array(4),
    equalities: new Float64Array(2),
    rows: new Float64Array(3),
    equalityJacobian: Float64Array.of(1, -1, 1, -1),
    rowJacobian: ones(4),
    hessian: new Float64Array(2),
    evaluate([a, b, u, v]) {
      this.gradient.set([c[0] + 2 * d[0] * a, c[1] + 2 * d[1] * b]);
      this.equalities.set([a - u, b - v]);
      this.rows.set([u, v, a * a + b * b]);
      this.rowJacobian.set([2 * a, 2 * b], 2);
      return c[0] * a + c[1] * b + d[0] * a * a + d[1] * b * b;
    },
    evaluateHessian(_, z) {
      this.hessian.set(d.map((each) => 2 * (each + z[2])));
    },
  };
}

const near = (...values) => values.map((value) => expect.closeTo(value, 3));

describe.each(Object.entries({ PredictorCorrector, PaperMethod }))('%s', (_, Method) => {
  function solve(problem, maxIterations = 60) {
    const solver = new Method(problem);
    const iterate = new Iterate(problem.structure);
    iterate.x.set([0.1, 0.2, 0.3, 0.1]);
    const outcome = solver.run(iterate, { warm: false, maxIterations });
    return { solver, iterate, outcome, x: [...iterate.x.subarray(0, 2)], z: [...iterate.rowMultipliers] };
  }

  it('finds a minimum inside the bounds', () => {
    expect(solve(planar({ c: [-2, 2], d: [1, 0.5] }))).toMatchObject({ outcome: 'converged', x: near(1, -2) });
  });

  it('finds the corner of a linear programme, with its multipliers', () => {
    expect(solve(planar({ c: [-0.3, 0.7], box: [-1, 2] }))).toMatchObject({ x: near(2, -1), z: near(0.3, -0.7, 0) });
  });

  it.each([[[-Infinity, 1]], [[1, 1]]])('finds the lowest point of a circle with the bounds %j', (disc) => {
    const { outcome, x, z } = solve(planar({ c: [-0.6, -0.8], disc }));
    expect({ outcome, x, z }).toEqual({ outcome: 'converged', x: near(0.6, 0.8), z: near(0, 0, 0.5) });
  });

  it('leaves a saddle for a minimum', () => {
    expect(solve(planar({ c: [-0.1, 0], d: [-1, 1], box: [-1, 1] })).x).toEqual(near(1, 0));
  });

  it('passes an elastic bound that cannot be kept by the least', () => {
    const { outcome, x, solver } = solve(planar({ c: [-1, -1], box: [1, 2], disc: [-Infinity, 1], penalty: 10 }));
    expect({ outcome, x }).toEqual({ outcome: 'converged', x: near(1, 1) });
    expect(solver.penaltyCost).toBeCloseTo(10 * (2 - 1), 3);
  });

  it('claims no optimum where hard bounds cannot be kept, or the objective is no number', () => {
    expect(solve(planar({ c: [1, 1], box: [1, 2], disc: [-Infinity, 1] }), 30).outcome).toBe('stalled');
    expect(solve(planar({ c: [Number.NaN, 1] })).outcome).toBe('stalled');
  });

  it('follows a small change in fewer iterations from a warm start', () => {
    const c = [-0.6, -0.8];
    const { solver, iterate } = solve(planar({ c, disc: [-Infinity, 1] }));
    const cold = solver.iterations;
    c[0] = -0.61;
    expect(solver.run(iterate, { warm: true, maxIterations: 60 })).toBe('converged');
    expect([...iterate.x.subarray(0, 2)]).toEqual(near(...c.map((each) => -each / Math.hypot(...c))));
    expect(solver.iterations).toBeLessThan(cold);
  });
});
