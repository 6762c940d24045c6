import { describe, expect, it } from 'vitest';
import { loadModel } from '../../src/index.js';
import { scratch } from '../support/scratch.js';
import { smallCase } from '../support/small-case.js';

const [R, X] = [0.05, 0.2];

/** A source of 1 pu, one branch, and a bus whose row and generator vary. */
function twoBuses({ load = '0 0', type = 1, generator = [], ratio = 0, shift = 0 }) {
  const bus = ['1 3 0 0 0 0 1 1 0 66 1 1.1 0.9', `2 ${type} ${load} 0 0 1 1 0 66 1 1.1 0.9`];
  const gen = ['1 0 0 900 -900 1 100 1 900 0', ...generator];
  const text = smallCase({ bus, gen, branch: [`1 2 ${R} ${X} 0 0 0 0 ${ratio} ${shift} 1`] });
  return loadModel(scratch({ 'two.m': text })('two.m'));
}

/** The upper root of V⁴ + (2(RP + XQ) − E²)·V² + (R² + X²)(P² + Q²) = 0. */
function receivingVoltage(p, q, source = 1) {
  const half = source ** 2 / 2 - (R * p + X * q);
  return Math.sqrt(half + Math.sqrt(half ** 2 - (R * R + X * X) * (p * p + q * q)));
}

describe('the load flow of two buses', () => {
  it.each([50, 150, 163])('has the voltage and losses of the closed form at %i MW', async (mw) => {
    const { values, losses_mw } = (await twoBuses({ load: `${mw} 30` })).powerflow();
    const voltage = receivingVoltage(mw / 100, 0.3);
    expect(values['bus/2/vm_pu']).toBeCloseTo(voltage, 7);
    expect(losses_mw).toBeCloseTo((100 * R * ((mw / 100) ** 2 + 0.09)) / voltage ** 2, 5);
  });

  it('names voltage collapse past the nose of the curve', async () => {
    expect(receivingVoltage(1.7, 0.3)).toBeNaN();
    const flow = (await twoBuses({ load: '170 30' })).powerflow();
    expect(flow).toMatchObject({ converged: false, cause: expect.stringContaining('voltage collapse') });
  });

  it('raises the voltage by a tap position, and turns it by a phase shift', async () => {
    const tapped = { values: { 'tap/1/position': 4 } };
    const plain = (await twoBuses({ load: '50 30', ratio: 0.97 })).powerflow(tapped).values;
    const shifted = (await twoBuses({ load: '50 30', ratio: 0.97, shift: 30 })).powerflow(tapped).values;
    expect(plain['bus/2/vm_pu']).toBeCloseTo(receivingVoltage(0.5, 0.3, 1.025 / 0.97), 8);
    expect(shifted['bus/2/va_deg']).toBeCloseTo(plain['bus/2/va_deg'] - 30, 6);
  });

  it("lets a generator's voltage go at its reactive limit, when asked to", async () => {
    const model = await twoBuses({ load: '50 30', type: 2, generator: ['2 0 0 10 -10 1 100 1 9 0'] });
    expect(model.powerflow().values['bus/2/vm_pu']).toBeCloseTo(1, 9);
    const { values } = model.powerflow({ reactiveLimits: true });
    expect(values['generator/2/q_mvar']).toBeCloseTo(10, 7);
    expect(values['bus/2/vm_pu']).toBeCloseTo(receivingVoltage(0.5, 0.2), 8);
  });
});
