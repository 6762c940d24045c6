/** The optimiser against Ipopt's table, and against brute force. */
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { loadModel } from '../../../src/index.js';
import { BAND, freshLoadFlow, relativeError, voltagesOf } from '../../support/checked-solve.js';
import { referencePath } from '../../support/reference-path.js';

const ROWS = readFileSync(referencePath('reference', 'optima.csv'), 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => line.split(','))
  .map(([name, controls, limits, status, lossesMw]) => ({
    name,
    controls,
    limits,
    status,
    lossesMw: Number(lossesMw),
  }));
const rowsWith = (status) => ROWS.filter((row) => row.status === status);

async function solve({ name, controls, limits }, continuous = true) {
  const settings = { ...(limits === 'band' && BAND), ...(controls !== 'all' && { controls: [controls] }) };
  const model = await loadModel(referencePath('cases', 'matpower', `${name}.m`), settings);
  return { model, report: model.solver().solve({}, { continuous }) };
}

describe('with fractional steps', () => {
  it.each(rowsWith('optimal'))("$name, $controls, $limits has Ipopt's losses", async (row) => {
    const { report } = await solve(row);
    expect(report.status).toBe('optimal');
    expect(relativeError(report.losses.after_mw, row.lossesMw)).toBeLessThan(2e-5);
  });

  it.each(rowsWith('infeasible'))('$name, $controls, $limits names the limits that it passes', async (row) => {
    const { model, report } = await solve(row);
    expect(report.status).toBe('infeasible');
    expect(report.violations).not.toEqual([]);
    freshLoadFlow(model, report);
  });

  it.each(rowsWith('unsolved'))('$name, $controls, $limits ends with checked setpoints', async (row) => {
    const { model, report } = await solve(row);
    expect(report.status).toBe(report.violations.length > 0 ? 'infeasible' : 'optimal');
    freshLoadFlow(model, report);
  });

  it('case9241pegase comes within 2e-5 of the best known losses', async () => {
    const model = await loadModel(referencePath('cases/matpower/case9241pegase.m'), { limits: { ratings: false } });
    const report = model.solver().solve({}, { continuous: true });
    expect(report.status).toBe('optimal');
    expect(freshLoadFlow(model, report).losses_mw).toBeLessThan(7004.199 * (1 + 2e-5));
  });
});

describe('with whole steps', () => {
  const rows = rowsWith('optimal').filter(({ controls, limits }) => controls === 'all' && limits === 'band');

  it.each(rows)('$name keeps the band, at most 0.5% above the fractional losses', async (row) => {
    const { model, report } = await solve(row, false);
    const { values, losses_mw } = freshLoadFlow(model, report);
    const voltages = voltagesOf(values);
    expect(report.status).toBe('optimal');
    expect(Math.min(...voltages)).toBeGreaterThan(0.95 - 1e-5);
    expect(Math.max(...voltages)).toBeLessThan(1.1 + 1e-5);
    expect(losses_mw / row.lossesMw - 1).toBeLessThan(0.005);
  });

  it('case14 is within 0.01% of the best of all tap positions and capacitor steps', async () => {
    const { report } = await solve({ name: 'case14', controls: 'all', limits: 'band' }, false);
    const solver = (await solve({ name: 'case14', controls: 'generators', limits: 'band' })).model.solver();
    const positions = (ratio) =>
      Array.from({ length: 81 }, (_, k) => k - 40).filter(
        (position) => Math.abs(ratio / (1 + 0.00625 * position) - 1) <= 0.1,
      );
    let [bestMw, tried] = [Infinity, 0];
    for (const steps of [0, 1, 2, 3, 4]) {
      for (const first of positions(0.978)) {
        for (const second of positions(0.969)) {
          // To and fro, so that each solve starts beside the last.
          for (const third of tried++ % 2 ? positions(0.932) : positions(0.932).reverse()) {
            const taps = { 'tap/8/position': first, 'tap/9/position': second, 'tap/10/position': third };
            const { status, losses } = solver.solve({ ...taps, 'capacitor/9/steps': steps });
            if (status === 'optimal') bestMw = Math.min(bestMw, losses.after_mw);
          }
        }
      }
    }
    expect(relativeError(report.losses.after_mw, bestMw)).toBeLessThan(1e-4);
  });
});
