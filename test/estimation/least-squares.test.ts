import { describe, expect, it } from 'vitest';
import { normalStream } from '../../simulators/random.js';
import { loadModel } from '../../src/config/load-model.js';
import { Balance } from '../../src/estimation/balance.js';
import { ElementCurrents } from '../../src/estimation/element-currents.js';
import { type Constraints, LeastSquares } from '../../src/estimation/least-squares.js';
import { isMeasurement } from '../../src/estimation/meters.js';
import { EstimationProblem } from '../../src/estimation/problem.js';
import { Readings } from '../../src/estimation/readings.js';
import { LinearRow } from '../../src/estimation/rows.js';
import { States } from '../../src/estimation/states.js';
import { DEFAULT_ESTIMATOR_OPTIONS } from '../../src/estimation/types.js';
import { Equations } from '../../src/network/equations/equations.js';
import { PointTable } from '../../src/network/points.js';
import { LoadFlow } from '../../src/powerflow/load-flow.js';

/** x₀ = x₂ and x₁ = x₃. The first is read as 10 ± 1 and 15 ± 2, and the second only as 7 ± 3. */
function twoQuantities() {
  const constraints: Constraints = {
    blocks: 1,
    variables: 4,
    entries: { row: Int32Array.of(0, 0, 1, 1), column: Int32Array.of(0, 2, 1, 3) },
    values: new Float64Array(2),
    evaluate: (x) => constraints.values.set([x[0] - x[2], x[1] - x[3]]),
    differentiate: (_, slopes) => slopes.set([1, -1, 1, -1]),
  };
  const rows = [0, 2, 3].map((variable) => new LinearRow([variable], [1]));
  const fit = new LeastSquares(constraints, rows);
  fit.x.set([10, 7, 10, 7]);
  fit.target.set([10, 15, 7]);
  fit.sigma.set([1, 2, 3]);
  return fit;
}

describe('least squares', () => {
  it('finds the weighted mean, with its variance and misfit', () => {
    const fit = twoQuantities();
    expect(fit.converge()).toBe(true);
    expect([...fit.x]).toEqual([11, 7, 11, 7].map((value) => expect.closeTo(value, 10)));
    expect([0, 2].map((row) => fit.varianceOf(row))).toEqual([expect.closeTo(0.8, 10), expect.closeTo(9, 10)]);
    expect(fit.misfit()).toEqual({ sum: expect.closeTo(5, 10), freedom: 1 });
  });

  it('samples the redundancy of each row, which is 0 for a critical one', () => {
    const fit = twoQuantities();
    fit.converge();
    const redundancy = new Float64Array(3);
    for (let sample = 1; sample <= 2000; sample++) fit.sampleRedundancy(redundancy, 1 / sample);
    expect([...redundancy]).toEqual([expect.closeTo(0.2, 1), expect.closeTo(0.8, 1), expect.closeTo(0, 10)]);
  });

  it('does not let an omitted row pull', () => {
    const fit = twoQuantities();
    fit.omitted[1] = 1;
    fit.converge();
    expect(fit.value[1]).toBeCloseTo(10, 10);
  });
});

describe.each(['ieee14', 'solar-feeder'])('the slopes on %s', (name) => {
  it('agree with finite differences, for the balance and for every kind of row', async () => {
    const { network } = await loadModel(name);
    const equations = new Equations(network);
    const states = new States(network);
    equations.load(states.conditions);
    const elements = new ElementCurrents(equations);
    const readings = new Readings();
    const samples = new PointTable(network).points.map((point) => ({ point, value: 0 }));
    readings.take(samples, 0, 0);
    const setting = { equations, elements, states, options: DEFAULT_ESTIMATOR_OPTIONS };
    const problem = new EstimationProblem(setting, readings.all.filter(isMeasurement));
    const flow = new LoadFlow(network).solve(states.conditions);
    if (!flow.converged) throw new Error(flow.cause);
    problem.startFrom(flow.state);
    const normal = normalStream(3);
    const x = problem.fit.x.map((value) => value + 0.01 * normal());
    const direction = x.map(normal);
    const balance = new Balance(equations, elements, problem.unknowns);
    const rows = [...problem.regulators.rows, ...problem.meters.map(({ row }) => row)];
    const step = 1e-7;

    /** Each equality's and each row's value, then its slope along `direction`, and the size of that sum's terms. */
    const evaluateAt = (distance: number) => {
      const at = x.map((value, j) => value + distance * direction[j]);
      balance.evaluate(at, false);
      const results = Array.from(balance.values, (value) => ({ value, slope: 0, size: 1 }));
      const add = (result: { slope: number; size: number }, term: number) => {
        result.slope += term;
        result.size += Math.abs(term);
      };
      const slopes = new Float64Array(balance.entries.row.length);
      balance.differentiate(at, slopes);
      for (const [k, row] of balance.entries.row.entries()) {
        add(results[row], slopes[k] * direction[balance.entries.column[k]]);
      }
      for (const row of rows) {
        const result = { value: row.evaluate(at, slopes, 0, 0), slope: 0, size: 1 };
        for (const [k, column] of row.columns.entries()) add(result, slopes[k] * direction[column]);
        results.push(result);
      }
      return results;
    };
    const [before, here, after] = [-step, 0, step].map(evaluateAt);
    const errors = here.map(
      ({ slope, size }, k) => Math.abs((after[k].value - before[k].value) / (2 * step) - slope) / size,
    );
    expect(Math.max(...errors)).toBeLessThan(1e-7);
  });
});
