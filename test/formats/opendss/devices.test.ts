import { describe, expect, it } from 'vitest';
import { writeSetpointScript } from '../../../src/formats/opendss/index.js';
import { loadModel } from '../../../src/index.js';
import { scratch } from '../../support/scratch.js';
import { BASES, read, SMALL } from './read.js';

const EQUIPPED = `${SMALL}new transformer.t buses=[end out] wdg=2 tap=1.02 mintap=0.95 maxtap=1.1 numtaps=15
new regcontrol.any transformer=t winding=2
new transformer.fixed buses=[end side]
new "capacitor.bank 1" bus1=out kvar=900 numsteps=3 states=[1 0 0]
new pvsystem.roof bus1=out pmpp=80 kva=100 kvarmax=44 kvarmaxabs=30 kvar=-10${BASES}`;

describe('the controls', () => {
  it('are the regulated taps, the banks and the inverters', () => {
    expect(read(EQUIPPED).devices).toMatchObject([
      { point: 'tap/t/position', min: -5, max: 10, initial: 2 },
      { point: 'capacitor/bank 1/steps', min: 0, max: 3, initial: 1 },
      { point: 'inverter/roof/q_setpoint_mvar', min: -0.03, max: 0.044, initial: -0.01 },
    ]);
  });

  it('are ganged where regulators are in parallel', () => {
    const twin = 'new transformer.twin like=t buses=[end out]\nnew regcontrol.twin transformer=twin winding=2';
    const gangs = read(EQUIPPED + twin).devices.flatMap(({ gang }) => gang?.id ?? []);
    expect(gangs).toEqual(['tap/t', 'tap/t']);
  });

  it('are written as a script that sets them and stops their local controls', () => {
    const script = writeSetpointScript(read(EQUIPPED), [-3, 2, 0.025]);
    expect(script).toContain('Edit Transformer.t wdg=2 tap=0.97\n');
    const { devices, localControls } = read(`${EQUIPPED}redirect out.dss`, { 'out.dss': script });
    expect(devices.map(({ initial }) => initial)).toEqual([-3, 2, 0.025]);
    expect(localControls).toEqual([]);
  });

  it('cannot be written with a fraction of a step of a bank', () => {
    expect(() => writeSetpointScript(read(EQUIPPED), [0, 1.5, 0])).toThrow(/whole steps only; leave out --continuous/);
  });
});

it("holds the service limits at the loads' terminals, between phases for a delta, and wider ones elsewhere", () => {
  const loads = 'load.house.bus1=end.2 phases=1 kv=7.2\nnew load.pump bus1=end.3.1 phases=1 conn=delta kv=12.47';
  const { voltageLimits } = read(SMALL + loads + BASES);
  expect(voltageLimits.filter(({ service }) => service)).toMatchObject([
    { point: 'bus/end/vm_pu/2', nominalPu: 1, min: 0.95, max: 1.05 },
    { point: 'bus/end/vm_pu/1-3', nominalPu: Math.sqrt(3), min: 0.95, max: 1.05 },
  ]);
  const others = voltageLimits.filter(({ service }) => !service).map(({ min, max }) => [min, max]);
  expect(others).toEqual(new Array(5).fill([0.9, 1.1]));
});

it('holds limits against the neutral wire, where a line has one', () => {
  const { voltageLimits } = read(`new circuit.c bus1=head basekv=12.47
new line.l bus1=head.1.0 bus2=end.1.4 phases=2
new reactor.rod bus1=end.4 phases=1 r=25 x=0${BASES}`);
  expect(voltageLimits.filter(({ point }) => point.startsWith('bus/end/'))).toMatchObject([
    { point: 'bus/end/vm_pu/1-4', nominalPu: 1, min: 0.9, max: 1.1 },
  ]);
});

it('limits the open side of an open delta, which no element spans', async () => {
  const path = scratch({
    'a.dss': `new circuit.c bus1=head basekv=12.47
new transformer.a phases=1 kvs=[7.2 4.16] buses=[head.1 end.1.2]
new transformer.b phases=1 kvs=[7.2 4.16] buses=[head.2 end.2.3]
new load.one bus1=end.1.2 phases=1 conn=delta kv=4.16 kw=80`,
  });
  const { status, values } = (await loadModel(path('a.dss'))).solver().solve({}, { allValues: true });
  expect(status).toBe('optimal');
  expect(values?.['bus/end/vm_pu/1-3']).toBeCloseTo(1, 1);
});

it("leaves the built-in feeder's customers above 1.05 pu under local control, and none under VVO", async () => {
  const model = await loadModel('solar-feeder', { objective: 'energy' });
  const held = await loadModel('solar-feeder', { controls: [] });
  const { violations } = held.solver().solve();
  expect(violations.length).toBeGreaterThan(0);
  expect(violations.filter(({ value }) => value <= 1.05)).toEqual([]);
  expect(model.solver().solve()).toMatchObject({ status: 'optimal', violations: [] });
});
