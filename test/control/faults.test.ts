/** Each fault is played by the plant, in closed loop. */
import { describe, expect, it, vi } from 'vitest';
import type { Fault } from '../../simulators/types.js';
import { loadModel } from '../../src/config/load-model.js';
import type { AlarmCode, CycleReport } from '../../src/control/types.js';
import { Optimiser } from '../../src/vvo/optimiser.js';
import { BAND, commandsIn, HOUR, hasAlarm, isIn, MINUTE, Rig, STEPPED } from './rig.js';

const { network } = await loadModel('ieee14');
const noise = { power: 0.01, voltagePu: 0.001 };
/** Ipopt's optimum, and a tenth of the way from there to the file's losses. */
const GOOD_LOSSES_MW = 12.3421 + 0.1 * (13.3933 - 12.3421);

function settled(localControl = false): Rig {
  const rig = new Rig(network, { plant: { noise, localControl } });
  rig.run(15);
  return rig;
}

/** The tap that has most to gain. */
const TAP = 'tap/10/position';
const statusOf = (report: CycleReport, point: string) =>
  report.devices.find((device) => device.point === point)?.status;

describe('a faulty meter', () => {
  it.each(['bus/12/vm_pu', 'load/4/p_mw', 'branch/7/p_from_mw'])(
    'is named and left out: a gross error in %s',
    (target) => {
      const rig = settled();
      const end = rig.inject({ kind: 'gross_error', target });
      const during = rig.run(10);
      expect(during.every(hasAlarm('bad_measurement', target))).toBe(true);
      expect(during.every(isIn('controlling'))).toBe(true);
      expect(commandsIn(during, STEPPED)).toEqual([]);
      expect(rig.state.lossesMw).toBeLessThan(GOOD_LOSSES_MW);
      end();
      rig.runUntil((report) => !hasAlarm('bad_measurement')(report), 10);
    },
  );

  it('is caught when it freezes while the network moves', () => {
    const rig = new Rig(network, { plant: { noise } });
    rig.step();
    rig.inject({ kind: 'frozen', target: 'bus/14/vm_pu' });
    rig.runUntil(hasAlarm('bad_measurement', 'bus/14/vm_pu'), 10);
    rig.run(30);
    expect(rig.state.lossesMw).toBeLessThan(GOOD_LOSSES_MW);
    expect(rig.excessPu).toBeLessThanOrEqual(0);
  });

  it('is not suspected for being steady', () => {
    expect(new Rig(network).run(60).some(hasAlarm('bad_measurement'))).toBe(false);
  });

  it.each(['bad_quality', 'uncertain_quality', 'missing'] as const)('does not disturb control: %s', (kind) => {
    const rig = settled();
    rig.inject({ kind, target: 'load/3' });
    const during = rig.run(15);
    expect(during.every(isIn('controlling'))).toBe(true);
    expect(commandsIn(during, STEPPED)).toEqual([]);
    expect(rig.state.lossesMw).toBeLessThan(GOOD_LOSSES_MW);
  });
});

describe('control holds, leaves the devices to themselves, and resumes', () => {
  it.each<[Fault['kind'], AlarmCode[]]>([
    ['silence', ['stale_data']],
    ['old_frames', ['stale_data']],
    ['repeated_frames', ['stale_data']],
    ['future_frames', ['stale_data']],
    ['too_little_data', ['insufficient_data']],
    ['collapse', ['insufficient_data', 'poor_estimate', 'solve_failed']],
  ])('on %s', (kind, codes) => {
    const rig = settled(true);
    const end = rig.inject({ kind });
    const first = rig.runUntil(isIn('holding'), 7);
    expect(codes.some((code) => hasAlarm(code)(first))).toBe(true);
    const held = rig.run(4);
    expect(held.every(isIn('holding'))).toBe(true);
    expect(commandsIn(held)).toEqual([]);
    expect(rig.plant.hasHeartbeat).toBe(false);

    end();
    const resuming = rig.run(3);
    expect(resuming.map(({ status }) => status.state)).toEqual(['holding', 'holding', 'controlling']);
    expect(resuming[1].status.alarms[0].message).toContain('2 of 3 good cycles');
    rig.run(15);
    expect(rig.last.status.alarms).toEqual([]);
    expect(rig.state.lossesMw).toBeLessThan(GOOD_LOSSES_MW);
  });

  it('on an estimate that does not fit', () => {
    const rig = settled();
    const end = rig.inject({ kind: 'gross_error', target: 'branch/*/p_from_mw', value: 25 });
    expect(hasAlarm('poor_estimate')(rig.runUntil(isIn('holding'), 2))).toBe(true);
    end();
    rig.runUntil(isIn('controlling'), 6);
  });

  it('on a failed solve', () => {
    const rig = settled();
    const failure = {
      status: 'failed',
      cause: 'it jammed',
      iterations: 300,
      warmStart: false,
      fellBack: true,
    } as const;
    vi.spyOn(Optimiser.prototype, 'solve').mockReturnValueOnce({ ...failure, trace: [] });
    const status = { state: 'holding', alarms: [{ code: 'solve_failed', message: 'the optimiser failed: it jammed' }] };
    expect(rig.step()).toMatchObject({ outcome: 'failed', commands: [], status });
    expect(rig.run(3).map(({ status }) => status.state)).toEqual(['holding', 'holding', 'controlling']);
  });

  it('on an overdue solve', () => {
    const rig = new Rig(network);
    const report = rig.step({ isOverdue: () => true });
    expect(report).toMatchObject({ commands: [], status: { state: 'holding', alarms: [{ code: 'cycle_overdue' }] } });
    expect(rig.run(3).map(({ outcome }) => outcome)).toEqual(['holding', 'holding', 'commanded']);
  });

  it('on a cold solve that is longer than a cycle may be, and gets there over several', () => {
    const rig = new Rig(network);
    const step = () => {
      let iterations = 0;
      return rig.step({ isOverdue: () => ++iterations > 12 });
    };
    expect(hasAlarm('cycle_overdue')(step())).toBe(true);
    expect(Array.from({ length: 8 }, step).map(({ outcome }) => outcome)).toContain('commanded');
  });

  it('on a clock that was set back, since the age of its data is then unknown', () => {
    const rig = settled();
    expect(rig.controller.cycle(rig.timeMs - 1000).status.state).toBe('controlling');
    const { status } = rig.controller.cycle(rig.timeMs - HOUR);
    expect(status).toMatchObject({ state: 'holding', alarms: [{ code: 'stale_data' }] });
    rig.runUntil(isIn('controlling'), 3);
  });

  it('on frames whose time is in seconds, and says so', () => {
    const { controller, plant, timeMs } = new Rig(network);
    controller.ingest({ timeMs: timeMs / 1000, values: plant.advanceTo(timeMs).values }, timeMs);
    const [alarm] = controller.cycle(timeMs).status.alarms;
    expect(alarm).toMatchObject({ code: 'stale_data', message: expect.stringContaining('must be in milliseconds') });
  });

  it.each(['bus_lost', 'store_failed'] as const)('on %s, for as long as that lasts', (code) => {
    const rig = new Rig(network);
    rig.step();
    expect(rig.controller.notify({ type: 'fault', code, message: 'gone' }, rig.timeMs).state).toBe('holding');
    const held = rig.run(6);
    expect(held.every((report) => isIn('holding')(report) && hasAlarm(code)(report))).toBe(true);
    expect(commandsIn(held)).toEqual([]);
    rig.controller.notify({ type: 'cleared', code }, rig.timeMs);
    expect(rig.run(3).map(({ status }) => status.state)).toEqual(['holding', 'holding', 'controlling']);
  });

  it('and counts no cycle as good that had no new frame', () => {
    const rig = new Rig(network);
    rig.step();
    rig.controller.notify({ type: 'fault', code: 'worker_failed', message: 'crashed' }, rig.timeMs);
    for (let second = 1; second <= 5; second++)
      expect(rig.controller.cycle(rig.timeMs + 1000 * second).outcome).toBe('holding');
  });
});

describe('a change of the network', () => {
  it.each(['branch/4', 'generator/4', 'branch/9'])('is followed: an outage of %s', (target) => {
    const rig = settled();
    rig.inject({ kind: 'outage', target });
    const during = rig.run(30);
    expect(during.every(isIn('controlling'))).toBe(true);
    expect(commandsIn(during, new RegExp(`^${target.replace('branch', 'tap')}/`))).toEqual([]);
    expect(rig.last.present?.lossesMw).toBeCloseTo(rig.state.lossesMw, 0);
    expect(rig.excessPu).toBeLessThanOrEqual(0);
  });

  it('is followed when an island dies', () => {
    const rig = settled();
    rig.inject({ kind: 'dead_island', target: 'bus/8' });
    const during = rig.run(20);
    expect(during.every(isIn('controlling'))).toBe(true);
    expect(statusOf(rig.last, 'generator/5/vm_setpoint_pu')).toBe('out-of-service');
    expect(during.some(hasAlarm('limits_unreachable'))).toBe(false);
    expect(rig.excessPu).toBeLessThanOrEqual(0);
  });

  it.each([0.7, 1.3])('is followed when the load steps to %f', (value) => {
    const rig = settled();
    rig.inject({ kind: 'load_step', value });
    expect(rig.run(20).every(isIn('controlling'))).toBe(true);
    expect(rig.excessPu).toBeLessThanOrEqual(0);
  });
});

describe('limits that cannot all be met', () => {
  it('raise an alarm at once, are violated least, and cause no hunting', async () => {
    const { network } = await loadModel('feeder33');
    const optimiser = {};
    const rig = new Rig(network, { controller: { optimiser }, plant: { noise, loadScale: 1.8 } });
    expect(rig.run(25).every((report) => isIn('controlling')(report) && hasAlarm('limits_unreachable')(report))).toBe(
      true,
    );
    expect(rig.last.status.alarms[0].message).toMatch(/is [\d.-]+ \(limit /);
    // Eight steps of 0.625% take the head of the feeder to its upper limit, so a ninth would create a violation.
    expect([...rig.plant.settings].filter((_, at) => STEPPED.test(network.devices[at].point))).toEqual([8, 4, 4, 4]);
    expect(commandsIn(rig.run(40), STEPPED)).toEqual([]);
  });

  it('are not confused with noise at buses whose limits are equal', async () => {
    const rig = new Rig((await loadModel('case6ww')).network, {
      controller: { optimiser: { ratings: false } },
      plant: { noise },
    });
    const reports = rig.run(30);
    expect(reports.some(hasAlarm('limits_unreachable'))).toBe(false);
    expect(reports.filter(({ present }) => present?.violationCount)).toEqual([]);
  });

  it('are not confused with a violation that takes some cycles to clear', () => {
    const rig = new Rig(network, { controller: { optimiser: { ...BAND, vmax: 1.06 } } });
    expect(rig.excessPu).toBeGreaterThan(0.025);
    expect(rig.run(15).some(hasAlarm('limits_unreachable'))).toBe(false);
    expect(rig.excessPu).toBeLessThanOrEqual(0);
  });

  it('are not confused with a violation that begins while commands need another try', () => {
    const rig = new Rig(network);
    rig.run(2);
    const ends = network.devices.map(({ point }) => rig.inject({ kind: 'stuck', target: point }));
    rig.step();
    rig.inject({ kind: 'load_step', value: 0.5 });
    expect(rig.step().present?.violationCount).toBeGreaterThan(0);
    for (const end of ends) end();
    rig.run(15);
    expect(rig.reports.some(hasAlarm('limits_unreachable'))).toBe(false);
    expect(rig.excessPu).toBeLessThanOrEqual(0);
  });
});

describe('a faulty device', () => {
  it('is left out after three tries, and tried again an hour later', () => {
    const rig = new Rig(network);
    const end = rig.inject({ kind: 'stuck', target: TAP });
    const failedMs = rig.runUntil(hasAlarm('device_unresponsive', TAP)).timeMs;
    expect(commandsIn(rig.reports, TAP)).toHaveLength(3);
    expect(rig.last.outcomes).toContainEqual(expect.objectContaining({ point: TAP, outcome: 'failed', tries: 3 }));

    const lossesMw = rig.state.lossesMw;
    const meanwhile = rig.run(59);
    expect(commandsIn(meanwhile, TAP)).toEqual([]);
    expect(meanwhile.every(hasAlarm('device_unresponsive', TAP))).toBe(true);
    expect(rig.state.lossesMw).toBeLessThan(lossesMw);
    end();
    const again = rig.runUntil(({ outcomes }) => outcomes.some(({ point }) => point === TAP), 10);
    expect(again.outcomes).toContainEqual(expect.objectContaining({ point: TAP, outcome: 'confirmed' }));
    expect(again.timeMs - failedMs).toBeGreaterThanOrEqual(HOUR);
    expect(again.status.alarms).toEqual([]);
  });

  it('is found out when it is a generator', () => {
    const rig = new Rig(network);
    rig.inject({ kind: 'stuck', target: 'generator/1' });
    rig.runUntil(hasAlarm('device_unresponsive', 'generator/1/vm_setpoint_pu'), 10);
  });

  it('is found out when no command gets through', () => {
    const rig = new Rig(network);
    rig.inject({ kind: 'lost_commands' });
    const [{ point }] = rig.step().commands;
    rig.runUntil(hasAlarm('device_unresponsive', point), 4);
  });

  it('is forgiven when it was only very slow', () => {
    const rig = new Rig(network, { plant: { tapStepMs: 4 * MINUTE } });
    rig.runUntil(hasAlarm('device_unresponsive', TAP));
    rig.runUntil((report) => !hasAlarm('device_unresponsive', TAP)(report), 8);
    expect(rig.reports.some(hasAlarm('foreign_move'))).toBe(false);
  });

  it('is not commanded in local mode, and is again afterwards', () => {
    const rig = new Rig(network);
    const end = rig.inject({ kind: 'local_mode', target: TAP });
    expect(commandsIn(rig.run(30), TAP)).toEqual([]);
    expect(statusOf(rig.last, TAP)).toBe('local');
    end();
    expect(commandsIn(rig.run(10), TAP)).not.toEqual([]);
  });

  it.each(['bad_quality', 'uncertain_quality', 'missing'] as const)(
    'is not commanded without a read-back: %s',
    (kind) => {
      const rig = new Rig(network);
      rig.inject({ kind, target: TAP });
      expect(commandsIn(rig.run(30), TAP)).toEqual([]);
      expect(hasAlarm('position_unknown', TAP)(rig.last)).toBe(true);
      expect(rig.state.lossesMw).toBeLessThan(12.6);
    },
  );

  it('is not suspected for what its own control did while no cycle ran', () => {
    const rig = settled(true);
    const wanted = rig.setting(TAP);
    rig.timeMs += 20 * MINUTE;
    rig.step();
    expect(rig.setting(TAP)).not.toBe(wanted);
    rig.run(10);
    expect(rig.reports.some(hasAlarm('foreign_move'))).toBe(false);
    expect(rig.state.lossesMw).toBeLessThan(GOOD_LOSSES_MW);
  });

  it('is left where someone else has put it, for a while', () => {
    const rig = settled();
    const wanted = rig.setting(TAP);
    rig.inject({ kind: 'manual_move', target: TAP, value: wanted - 6 * Math.sign(wanted) });
    expect(hasAlarm('foreign_move', TAP)(rig.step())).toBe(true);
    expect(commandsIn(rig.run(14), TAP)).toEqual([]);
    expect(commandsIn(rig.run(20), TAP)).not.toEqual([]);
    expect(hasAlarm('foreign_move')(rig.last)).toBe(false);
  });
});
