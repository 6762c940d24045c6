/** Every first and second derivative of the Volt/VAR problem, against central differences. */
import { describe, expect, it } from 'vitest';
import { loadModel } from '../../src/config/load-model.js';
import { initialConditions } from '../../src/network/conditions.js';
import { LoadFlow } from '../../src/powerflow/load-flow.js';
import { Formulation } from '../../src/vvo/formulation.js';
import { scratch } from '../support/scratch.js';
import { seeded } from '../support/seeded.js';
import { BRANCHES, smallCase } from '../support/small-case.js';

const STEP = 1e-6;
const OBJECTIVE = { losses: 1, energy: 0.3, reactiveLosses: 0.2, voltage: 5, effort: 0.4 };

const FILES = {
  'rated.m': smallCase({
    branch: BRANCHES.with(0, '1 2 0.03 0.09 0.01 30 0 0 0 0 1').with(3, '3 4 0.01 0.3 0.02 9 0 0 0.98 4 1'),
  }),
  'rated.yaml': `model: rated.m
add: { reactive_sources: [{ bus: 4, name: svc, qmin_mvar: -2, qmax_mvar: 2 }] }`,
  // The edges at 0.99 and 1.02 pu put some loads into their rounded corners.
  'feeder.dss': `new circuit.own basekv=11 pu=1.0 mvasc3=90 mvasc1=80
new transformer.reg buses=[sourcebus a] kvs=[11 11] kvas=[2000 2000] xhl=2
new regcontrol.reg transformer=reg winding=2
new line.ab bus1=a bus2=b r1=0.9 x1=1.1 r0=1.6 x0=3 c1=0 c0=0 length=1
new load.delta bus1=b conn=delta kv=11 kw=300 kvar=90 model=5 vminpu=0.99
new load.cvr bus1=b.1 phases=1 kv=6.35 kw=200 kvar=60 model=4 vminpu=0.985
new load.zip bus1=b.2 phases=1 kv=6.35 kw=90 kvar=40 model=8 zipv=[.3 .3 .4 .5 .2 .3 0]
new load.fixed bus1=b.3 phases=1 kv=6.2 kw=120 kvar=30 vmaxpu=1.015
new capacitor.c bus1=b kv=11 kvar=150
new pvsystem.pv bus1=b.1.2 phases=1 kv=11 conn=delta kva=120 pmpp=70
set voltagebases=[11]
calcvoltagebases`,
};

async function problemNearSolution(file) {
  const { network } = await loadModel(scratch(FILES)(file));
  const formulation = new Formulation(network, { objective: OBJECTIVE });
  const conditions = initialConditions(network);
  const { problem } = formulation;
  const x = new Float64Array(problem.structure.variables);
  formulation.load(conditions, {});
  formulation.confine(formulation.windows, x);
  formulation.writeVariables(new LoadFlow(network).solve(conditions).state, x);
  problem.scale = 0.7;
  const random = seeded(3);
  const free = [...x.keys()].filter((j) => !problem.fixed[j]);
  for (const j of free) x[j] += 0.002 * random();
  return { problem, x, free, y: problem.equalities.map(random), z: problem.rows.map(random) };
}

/** The slope of a vector function by variable j. */
function difference(of, x, j) {
  const [above, below] = [1, -1].map((sign) => of(x.with(j, x[j] + sign * STEP)));
  return above.map((value, i) => (value - below[i]) / (2 * STEP));
}

function expectClose(exact, differences) {
  const size = Math.max(1, ...differences.map(Math.abs));
  expect(Math.max(...exact.map((value, i) => Math.abs(value - differences[i]))) / size).toBeLessThan(1e-6);
}

/** The slopes of f, then of each equality, then of each row, by variable j. */
function slopes(problem, x, j) {
  problem.evaluate(x);
  const { equalityJacobian: g, rowJacobian: c } = problem.structure;
  const equalities = problem.equalities.map(() => 0);
  g.column.forEach((column, k) => {
    if (column === j) equalities[g.row[k]] += problem.equalityJacobian[k];
  });
  const rows = problem.rows.map((_, row) => {
    const at = c.column.subarray(c.start[row], c.start[row + 1]).indexOf(j);
    return at < 0 ? 0 : problem.rowJacobian[c.start[row] + at];
  });
  return [problem.gradient[j], ...equalities, ...rows];
}

describe.each(['rated.yaml', 'feeder.dss'])('in the problem of %s', (file) => {
  it('the gradient and both Jacobians are right', async () => {
    const { problem, x, free } = await problemNearSolution(file);
    const values = (at) => [problem.evaluate(at), ...problem.equalities, ...problem.rows];
    for (const j of free) expectClose(slopes(problem, x, j), difference(values, x, j));
    expect(problem.controls).toHaveLength(3);
    expect(file === 'feeder.dss' ? problem.equations.ports.isRounded : problem.ratings.length === 4).toBe(true);
  });

  it("the Lagrangian's Hessian is right", async () => {
    const { problem, x, free, y, z } = await problemNearSolution(file);
    const weights = [1, ...y, ...z];
    const gradient = (at) =>
      free.map((j) => slopes(problem, at, j).reduce((sum, each, i) => sum + each * weights[i], 0));
    const { row, column } = problem.structure.hessian;
    problem.evaluate(x);
    problem.evaluateHessian(y, z);
    const hessian = problem.hessian.slice();
    const isAt = (k, i, j) => (row[k] === i && column[k] === j) || (row[k] === j && column[k] === i);
    for (const j of free) {
      const exact = free.map((i) => hessian.reduce((sum, value, k) => sum + (isAt(k, i, j) ? value : 0), 0));
      expectClose(exact, difference(gradient, x, j));
    }
  });
});
