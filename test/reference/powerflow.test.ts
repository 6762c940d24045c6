/** The reader and the load flow against MATPOWER's own results. */
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { loadModel } from '../../src/config/load-model.js';
import { powerflow } from '../../src/library/powerflow.js';
import { referencePath } from '../support/reference-path.js';

function rowsOf(...path: string[]) {
  const [, ...lines] = readFileSync(referencePath(...path), 'utf8')
    .trim()
    .split('\n');
  return lines.map((line) => line.split(','));
}

async function flowOf(model: string) {
  const report = powerflow(await loadModel(model));
  if (!report.converged) throw new Error(report.cause);
  return report;
}

function expectVoltages(values, name: string) {
  const errors = rowsOf('reference', 'powerflow', `${name}.csv`).map(([bus, vm, va]) => {
    const turn = ((values[`bus/${bus}/va_deg`] - Number(va)) * Math.PI) / 180;
    const ours = values[`bus/${bus}/vm_pu`];
    return Math.hypot(ours * Math.cos(turn) - Number(vm), ours * Math.sin(turn));
  });
  expect(Math.max(...errors)).toBeLessThan(1e-6);
}

const publicCase = (name: string) => referencePath('cases', 'matpower', `${name}.m`);

describe('the load flow', () => {
  const withVoltages = readdirSync(referencePath('reference', 'powerflow'));

  it.each(rowsOf('reference', 'losses.csv'))("of %s has MATPOWER's losses and voltages", async (name, _, losses) => {
    const { losses_mw, values } = await flowOf(publicCase(name));
    expect(Math.abs(losses_mw / Number(losses) - 1)).toBeLessThan(1e-5);
    if (withVoltages.includes(`${name}.csv`)) expectVoltages(values, name);
  });

  it.each([
    ['case6ww', 'case6ww'],
    ['ieee14', 'case14'],
    ['ieee30', 'case_ieee30'],
    ['ieee118', 'case118'],
    ['feeder33', 'case33bw'],
  ])('of the built-in %s is that of %s', async (builtIn, name) => {
    expectVoltages((await flowOf(builtIn)).values, name);
  });

  it('of case16am converges, though its first branch has almost no impedance', async () => {
    expect((await flowOf(publicCase('case16am'))).losses_mw).toBeCloseTo(0.5114, 4);
  });

  it.each(rowsOf('inputs', 'expected.csv'))('of the awkward network %s has its losses', async (name, losses) => {
    const { losses_mw } = await flowOf(referencePath('inputs', `${name}.m`));
    expect(Math.abs(losses_mw / Number(losses) - 1)).toBeLessThan(1e-6);
  });
});
