/** The estimator on public networks: against MATPOWER's own results, and against the simulated plant. */
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { normalStream } from '../../../simulators/random.js';
import { loadModel } from '../../../src/config/load-model.js';
import { devicePoints, estimated, Field, HOUR, named, Observer, withImpedancesOff } from '../../estimation/field.js';
import { referencePath } from '../../support/reference-path.js';

const balanced = async (name: string) => (await loadModel(referencePath('cases', 'matpower', `${name}.m`))).network;
const feeder = async (path: string) => (await loadModel(referencePath('cases', 'opendss', path))).network;
const IEEE_123 = 'IEEETestCases/123Bus/IEEE123Master.dss';
const day = { frameMs: 2 * HOUR };

function rowsOf(...path: string[]) {
  const lines = readFileSync(referencePath('reference', ...path), 'utf8')
    .trim()
    .split('\n');
  return lines.slice(1).map((line) => line.split(','));
}

describe("MATPOWER's own voltages", () => {
  it.each(['case30', 'case57', 'case33bw', 'case69'])(
    'give its losses on %s, from a model with 60% of the load',
    async (name) => {
      const network = await balanced(name);
      const ports = network.ports.map((port) =>
        network.units[port.unit].kind === 'load' ? { ...port, p: 0.6 * port.p, q: 0.6 * port.q } : port,
      );
      const values = rowsOf('powerflow', `${name}.csv`).flatMap(([bus, vm, va]) => [
        [`bus/${bus}/vm_pu`, Number(vm)],
        [`bus/${bus}/va_deg`, Number(va)],
      ]);
      const exact = { voltageAccuracyPu: 1e-6, angleAccuracyDeg: 1e-4, impedanceAccuracy: 0 };
      const settings = network.devices.map(({ point, initial }) => [point, initial]);
      const result = estimated(
        new Observer({ ...network, ports }, exact).see(Object.fromEntries([...values, ...settings])),
      );
      const lossesMw = Number(rowsOf('losses.csv').find(([file]) => file === name)?.[2]);
      expect(Math.abs(result.state.lossesMw / lossesMw - 1)).toBeLessThan(1e-3);
      expect(named(result)).toEqual([]);
    },
  );
});

describe('with no load metered', () => {
  it.each(['case14', 'case57', 'case118', 'case300', 'case_RTS_GMLC', 'case69'])(
    '%s has its losses within 2%',
    async (name) => {
      const worst = new Field(await balanced(name), { ...day, telemetry: 'flows' }).worstOver(12);
      expect(worst.losses).toBeLessThan(0.02);
      expect(worst.named).toEqual([]);
    },
  );

  it.each(['13Bus/IEEE13Nodeckt.dss', '34Bus/ieee34Mod1.dss', '37Bus/ieee37.dss'])('so has %s', async (path) => {
    const worst = new Field(await feeder(`IEEETestCases/${path}`), { ...day, telemetry: 'flows' }).worstOver(12);
    expect(worst.losses).toBeLessThan(0.02);
    expect(worst.named).toEqual([]);
  });
});

describe('two gross errors among noisy points', () => {
  it.each(['case14', 'case57', 'case118'])('are named on %s, with few false alarms', async (name) => {
    const field = new Field(await balanced(name), { frameMs: HOUR / 2 });
    const normal = normalStream(2);
    const trials = 25;
    const count = { found: 0, falseAlarms: 0 };
    for (let trial = 0; trial < trials; trial++) {
      count.falseAlarms += named(field.step()).length;
      let wrong: string[] = [];
      const result = field.step((values) => {
        const fit = Object.keys(values).filter(
          (point) => /vm_pu$/.test(point) || (/_(mw|mvar)$/.test(point) && Math.abs(Number(values[point])) > 10),
        );
        wrong = fit
          .map((point) => ({ point, draw: normal() }))
          .sort((a, b) => a.draw - b.draw)
          .slice(0, 2)
          .map(({ point }) => point);
        for (const point of wrong) values[point] = Number(values[point]) * (point.endsWith('vm_pu') ? 1.03 : 1.5);
      });
      expect(field.errorsOf(result).losses).toBeLessThan(0.02);
      for (const point of named(result)) count[wrong.includes(point) ? 'found' : 'falseAlarms']++;
    }
    expect(count.found).toBeGreaterThanOrEqual(0.95 * 2 * trials);
    expect(count.falseAlarms).toBeLessThanOrEqual(3);
  });
});

describe('with each R and X off by 5%', () => {
  it.each(['case57', 'case118'])('%s raises no alarm, and its voltages are known to 0.002 pu', async (name) => {
    const network = await balanced(name);
    const normal = normalStream(4);
    const actual = withImpedancesOff(network, () => normal() > 0);
    const worst = new Field(network, { ...day, actual, telemetry: 'all' }).worstOver(12);
    expect(worst.voltagePu).toBeLessThan(0.002);
    expect(worst.named).toEqual([]);
  });
});

describe('from its head, its devices and ten voltages', () => {
  it.each([0.95, 1, 1.05])('the 123-bus feeder is known to 0.004 pu, with impedances at %f', async (value) => {
    const faults = [{ kind: 'impedance_error', value }] as const;
    const worst = new Field(await feeder(IEEE_123), { frameMs: HOUR, telemetry: 'sparse', faults }).worstOver(24);
    expect(worst.voltagePu).toBeLessThan(0.004);
    expect(worst.named).toEqual([]);
  });

  it('the 123-bus feeder gives away an error in any of the ten', async () => {
    const field = new Field(await feeder(IEEE_123), { telemetry: 'sparse' });
    const voltages = field.plant.telemetry.filter(({ type }) => type === 'voltage').map(({ name }) => name);
    expect(voltages).toHaveLength(10);
    for (const name of voltages) {
      field.step();
      const worst = field.worstOver(1, (values) => Object.assign(values, { [name]: Number(values[name]) + 0.05 }));
      expect(worst.named).toEqual([name]);
    }
  });

  it('the head may be metered on a switch', async () => {
    const network = await feeder(IEEE_123);
    const telemetry = ['line/sw1/p_from_mw/*', 'line/sw1/q_from_mvar/*', 'bus/150/vm_pu/1', ...devicePoints(network)];
    expect(new Field(network, { ...day, telemetry }).worstOver(12).losses).toBeLessThan(0.05);
  });

  it('the 8500-node feeder has its losses within 3%', async () => {
    const field = new Field(await feeder('IEEETestCases/8500-Node/Master.dss'), { telemetry: 'sparse' });
    const worst = field.worstOver(3);
    expect(worst.losses).toBeLessThan(0.03);
    expect(worst.named).toEqual([]);
  });
});
