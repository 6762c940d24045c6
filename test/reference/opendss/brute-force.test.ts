/** Every combination of whole steps, each by a load flow, against the optimiser's one. */
import { expect, it } from 'vitest';
import { loadModel } from '../../../src/index.js';
import { initialConditions } from '../../../src/network/conditions.js';
import { limitedVoltage } from '../../../src/network/flows.js';
import { LoadFlow } from '../../../src/powerflow/load-flow.js';
import { readFile } from '../../formats/opendss/read.js';
import { FEEDERS } from '../../support/opendss.js';

function bruteForce(script: string) {
  const network = readFile(script);
  const [flow, conditions] = [new LoadFlow(network), initialConditions(network)];
  const best = { combinations: 0, lossesMw: Infinity, demandMw: Infinity, excessPu: Infinity };
  const visit = (device: number) => {
    if (device < network.devices.length) {
      for (let step = network.devices[device].min; step <= network.devices[device].max; step++) {
        conditions.settings[device] = step;
        visit(device + 1);
      }
      return;
    }
    const result = flow.solve(conditions);
    if (!result.converged) throw new Error(`at ${conditions.settings}: ${result.cause}`);
    const { voltages, lossesMw, demandMw } = result.state;
    const excessPu = network.voltageLimits.reduce((sum, limit) => {
      const pu = limitedVoltage(limit, voltages);
      return sum + Math.max(0, limit.min - pu, pu - limit.max);
    }, 0);
    best.combinations++;
    best.excessPu = Math.min(best.excessPu, excessPu);
    if (excessPu > 0) return;
    best.lossesMw = Math.min(best.lossesMw, lossesMw);
    best.demandMw = Math.min(best.demandMw, demandMw);
  };
  visit(0);
  return best;
}

const solve = async (script: string, objective) => (await loadModel(script, { objective })).solver().solve();

it('finds nothing 0.05% better on the 13-bus feeder, for losses or for energy', async ({ annotate }) => {
  const best = bruteForce(FEEDERS['13-bus']);
  const [forLosses, forEnergy] = [await solve(FEEDERS['13-bus'], 'losses'), await solve(FEEDERS['13-bus'], 'energy')];
  const gaps = [
    Number(forLosses.losses.after_mw) / best.lossesMw - 1,
    Number(forEnergy.demand.after_mw) / best.demandMw - 1,
  ];
  await annotate(JSON.stringify({ best, gaps }));
  expect(best.combinations).toBe(33 ** 3 * 2 ** 2);
  expect([forLosses.status, forEnergy.status]).toEqual(['optimal', 'optimal']);
  for (const gap of gaps) expect(Math.abs(gap)).toBeLessThan(5e-4);
});

it('finds no steps that keep the limits of the 37-bus feeder, nor any that pass them less', async () => {
  const best = bruteForce(FEEDERS['37-bus']);
  const { violations } = await solve(FEEDERS['37-bus'], 'energy');
  expect(best.combinations).toBe(33 ** 2);
  expect(best.excessPu).toBeGreaterThan(0);
  expect(violations.reduce((sum, { value, limit }) => sum + Math.abs(value - limit), 0)).toBeCloseTo(best.excessPu, 6);
});
