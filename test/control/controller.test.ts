import { describe, expect, it } from 'vitest';
import { controlOptions } from '../../src/config/control-options.js';
import { loadModel } from '../../src/config/load-model.js';
import { Controller } from '../../src/control/controller.js';
import type { ControlOptions } from '../../src/control/options.js';
import type { Frame } from '../../src/control/types.js';
import { InputError } from '../../src/errors.js';
import type { Network } from '../../src/network/model.js';
import { BAND, commandsIn, HOUR, hasAlarm, isIn, MINUTE, Rig, SECOND, START_MS, STEPPED } from './rig.js';

const { network } = await loadModel('ieee14');
const { network: feeder } = await loadModel('feeder33');
/** The tap that has most to gain. */
const TAP = 'tap/10/position';
const withRules = (control: ControlOptions, frameMs = MINUTE) => new Rig(network, { controller: { control }, frameMs });
const gapsOf = (commands: { timeMs: number }[]) =>
  commands.slice(1).map(({ timeMs }, at) => timeMs - commands[at].timeMs);
const stepsOf = (commands: { value: number; previous: number }[]) =>
  commands.map(({ value, previous }) => Math.abs(value - previous));

describe('frames', () => {
  const ingest = (values: Frame['values'], timeMs = START_MS, controller = new Controller(network)) =>
    controller.ingest({ timeMs, values }, START_MS);

  it('are taken value by value, and each refusal has its cause', () => {
    const values = {
      'Load/9/P_kW': 29_500,
      'branch/3/in_service': 1,
      'bus/9/vm_pu': { value: null, quality: 'bad' as const },
      'load/99/p_mw': 1,
      'load/4/p_mw': true,
      'load/5/p_mw': Number.NaN,
      'branch/4/in_service': 2,
      'load/6/p_mw': { value: 1, timeMs: START_MS + HOUR },
    };
    expect(ingest(values)).toEqual({
      accepted: 3,
      refused: [
        { point: 'load/99/p_mw', cause: 'unknown_point' },
        { point: 'load/4/p_mw', cause: 'wrong_type' },
        { point: 'load/5/p_mw', cause: 'wrong_type' },
        { point: 'branch/4/in_service', cause: 'wrong_type' },
        { point: 'load/6/p_mw', cause: 'future' },
      ],
    });
  });

  it('never replace newer values', () => {
    const controller = new Controller(network);
    ingest({ 'load/9/p_mw': 29.5 }, START_MS, controller);
    for (const timeMs of [START_MS, START_MS - SECOND]) {
      expect(ingest({ 'load/9/p_mw': 1 }, timeMs, controller).refused).toEqual([
        { point: 'load/9/p_mw', cause: 'old' },
      ]);
    }
  });

  it('are waited for, and one with nothing usable does not count', () => {
    const controller = new Controller(network, { mode: 'automatic' });
    ingest({ 'load/99/p_mw': 1 }, START_MS, controller);
    expect(controller.cycle(START_MS + HOUR)).toMatchObject({
      outcome: 'waiting',
      status: { state: 'waiting', alarms: [] },
    });
  });

  it.each([
    [{}, SECOND, 10 * SECOND],
    [{}, MINUTE, 3 * MINUTE],
    [{}, 15 * MINUTE, 45 * MINUTE],
    [{ staleAfterMs: 70 * SECOND }, MINUTE, 70 * SECOND],
  ])('with %j and one each %i ms are stale after %i ms', (control, frameMs, staleMs) => {
    const rig = withRules(control, frameMs);
    rig.run(5);
    expect(rig.controller.cycle(rig.timeMs + staleMs)).toMatchObject({
      outcome: 'unchanged',
      commands: [],
      status: { state: 'controlling' },
    });
    expect(hasAlarm('stale_data')(rig.controller.cycle(rig.timeMs + staleMs + 1))).toBe(true);
  });
});

describe('modes', () => {
  it('advise by default, and then spend no budget and expect no read-back', () => {
    const rig = new Rig(network, { controller: { mode: undefined } });
    const reports = rig.run(10);
    expect(reports.every(({ outcome, status }) => outcome === 'advised' && status.state === 'advising')).toBe(true);
    expect(rig.plant.moves).toEqual([]);
    expect(rig.last.status.alarms).toEqual([]);
    expect(rig.last.devices.filter(({ operations }) => operations)).toEqual([]);
    expect(rig.last.after?.lossesMw).toBeLessThan(rig.state.lossesMw);
  });

  it('advise from loads alone, but command nothing that has no read-back', () => {
    const plant = { telemetry: ['load/*'] };
    expect(new Rig(network, { plant, controller: { mode: 'advisory' } }).step().commands).not.toEqual([]);
    const report = new Rig(network, { plant }).step();
    expect(report.commands).toEqual([]);
    expect(hasAlarm('position_unknown', TAP)(report)).toBe(true);
  });

  it('follow the operator at once, and outlive a restart', () => {
    const rig = new Rig(network);
    rig.step();
    const revision = rig.controller.durableRevision;
    expect(rig.controller.act({ type: 'mode', mode: 'off' }, rig.timeMs).state).toBe('off');
    expect(rig.controller.durableRevision).toBeGreaterThan(revision);
    rig.restart();
    expect(rig.step()).toMatchObject({ outcome: 'off', commands: [] });
    rig.controller.act({ type: 'mode', mode: 'automatic' }, rig.timeMs);
    expect(rig.step().outcome).toBe('commanded');
  });
});

describe('commands', () => {
  it('say why, and foretell the losses that the plant then has', () => {
    const rig = new Rig(network);
    for (let frame = 0; frame < 12; frame++) {
      const { commands, after } = rig.step();
      for (const { reason } of commands)
        expect(reason).toMatch(/^(saves [\d.]+ [kM]?W of losses|(takes|raises|lowers) \S+ from -?\d)/);
      rig.plant.runTo(rig.timeMs + 30 * SECOND);
      expect(after?.lossesMw).toBeCloseTo(rig.state.lossesMw, 3);
    }
    rig.step();
    expect(rig.last.saved?.lossesMw).toBeCloseTo(13.3932724 - rig.state.lossesMw, 2);
  });

  it('stop once there is nothing to gain', () => {
    const rig = new Rig(network);
    rig.run(45);
    expect(commandsIn(rig.run(30))).toEqual([]);
  });

  it('leave out a locked device, also after a restart, until it is released', () => {
    const rig = new Rig(network);
    rig.controller.act({ type: 'lock-out', point: TAP.toUpperCase(), locked: true }, rig.timeMs);
    rig.run(10);
    rig.restart();
    rig.run(20);
    expect(commandsIn(rig.reports, TAP)).toEqual([]);
    rig.controller.act({ type: 'lock-out', point: TAP, locked: false }, rig.timeMs);
    expect(commandsIn(rig.run(10), TAP)).not.toEqual([]);
    expect(() => rig.controller.act({ type: 'lock-out', point: 'bus/9/vm_pu', locked: true }, rig.timeMs)).toThrow(
      InputError,
    );
  });

  it('go only to the kinds of device that are under control', () => {
    const rig = new Rig(network, { controller: { optimiser: { ...BAND, controls: ['generators'] } } });
    expect(commandsIn(rig.run(30), STEPPED)).toEqual([]);
    // Ipopt's optimum over the generators alone, and a tenth of the way back to the file's losses.
    expect(rig.state.lossesMw).toBeLessThan(12.4227 + 0.1 * (13.3933 - 12.4227));
  });

  it('that never left cost no budget, and are no failed try', () => {
    const rig = new Rig(network);
    rig.inject({ kind: 'lost_commands' });
    for (let frame = 0; frame < 6; frame++) {
      expect(rig.step().outcomes).toEqual([]);
      rig.controller.notify({ type: 'unsent' }, rig.timeMs);
    }
    expect(commandsIn(rig.reports, STEPPED)).not.toEqual([]);
    expect(rig.controller.devices(rig.timeMs).filter(({ operations }) => operations)).toEqual([]);
  });

  it('are the same for the same calls', () => {
    const [first, second] = [0, 1].map(() => new Rig(network, { plant: { noise: {}, loads: 'daily' } }).run(25));
    expect(second).toEqual(first);
  });
});

describe("a device's rules", () => {
  it('come from the configuration, its own before those of its group', () => {
    const devices = { [TAP.replace('/position', '')]: { max_move: 1, dwell: '4min' } };
    const rig = withRules(controlOptions({ taps: { dwell: '2min' }, generators: { max_move: 0.004 }, devices }));
    const reports = rig.run(40);
    expect(new Set(stepsOf(commandsIn(reports, TAP)))).toEqual(new Set([1]));
    expect(Math.min(...gapsOf(commandsIn(reports, TAP)))).toBe(5 * MINUTE);
    expect(Math.max(...stepsOf(commandsIn(reports, /^generator/)))).toBeCloseTo(0.004, 12);
  });

  it('are refused where they fit no device', () => {
    expect(() => withRules({ devices: { 'tap/80': {} } })).toThrow(/"tap\/80".*did you mean "tap\/8"/);
    expect(() => withRules({ devices: { 'tap/8': { maxMove: 0.5 } } })).toThrow(/whole steps/);
  });

  it('keep a tap still for 30 s, however fast the frames come, and across a restart', () => {
    const rig = withRules({}, SECOND);
    for (let frame = 0; frame < 200; frame++) if (commandsIn([rig.step()], TAP).length > 0) rig.restart();
    expect(commandsIn(rig.reports, TAP).length).toBeGreaterThan(1);
    expect(Math.min(...gapsOf(commandsIn(rig.reports, TAP)))).toBeGreaterThanOrEqual(30 * SECOND);
  });

  it('stop a step that saves less than its wear', () => {
    const rules = { wear: 1 };
    expect(commandsIn(withRules({ groups: { taps: rules, capacitors: rules } }).run(30), STEPPED)).toEqual([]);
  });

  it('let a spent budget yield to a violation, and to nothing less', () => {
    const controller = {
      optimiser: { controls: ['taps' as const] },
      control: { groups: { taps: { dailyBudget: 0 } } },
    };
    const rig = new Rig(feeder, { plant: { loadScale: 0.5 }, controller });
    expect(commandsIn(rig.run(10))).toEqual([]);
    rig.inject({ kind: 'load_step', value: 1.8 });
    expect(rig.excessPu).toBeGreaterThan(0);
    rig.run(20);
    expect(rig.excessPu).toBeLessThanOrEqual(0);
  });

  it('free a budget 24 hours after it was spent', () => {
    const rig = withRules({ groups: { taps: { dailyBudget: 1 } } }, 20 * MINUTE);
    const commands = commandsIn(rig.run(100), TAP);
    expect(stepsOf(commands)).toEqual([1, 1]);
    expect(gapsOf(commands)[0]).toBeGreaterThan(24 * HOUR);
    expect(hasAlarm('budget_spent', TAP)(rig.reports[30])).toBe(true);
  });

  it('make a capacitor wait 300 s to close again, even for a violation, and whoever opened it', () => {
    const controller = { optimiser: { controls: ['capacitors' as const] } };
    const rig = new Rig(feeder, { plant: { loadScale: 0.8 }, controller, frameMs: 10 * SECOND });
    rig.run(8);
    rig.inject({ kind: 'manual_move', target: 'capacitor/30', value: 0 });
    rig.plant.runTo(rig.timeMs + 5 * SECOND);
    const openedMs = rig.plant.moves.at(-1)?.timeMs ?? Number.NaN;
    rig.restart();
    expect(rig.step().present?.violationCount).toBeGreaterThan(0);
    const closing = rig.runUntil((report) => commandsIn([report], 'capacitor/30/steps').length > 0);
    expect(closing.timeMs - openedMs).toBeGreaterThanOrEqual(300 * SECOND);
    expect(closing.timeMs - openedMs).toBeLessThan(330 * SECOND);
  });

  it('do not bar a device for long when stored times lie in the future', () => {
    const rig = new Rig(network);
    const restored = {
      mode: 'automatic' as const,
      devices: { [TAP]: { movedAtMs: START_MS + 1000 * HOUR }, 'tap/gone/position': { lockedOut: true } },
    };
    rig.controller = new Controller(network, { optimiser: BAND }, { restored });
    expect(commandsIn(rig.run(15), TAP)).not.toEqual([]);
    expect(rig.controller.durableState().devices['tap/gone/position']).toEqual({ lockedOut: true });
  });
});

describe('a gang', () => {
  const pair = ['tap/10/position', 'tap/8/position'];
  const ganged: Network = {
    ...network,
    devices: network.devices.map((device) =>
      pair.includes(device.point)
        ? { ...device, gang: { id: 'pair', direction: device.point === TAP ? 1 : -1 } }
        : device,
    ),
  };

  it('moves as one', () => {
    const rig = new Rig(ganged);
    const reports = rig.run(30);
    const [first, second] = pair.map((point, at) =>
      commandsIn(reports, point).map(({ timeMs, value }) => [timeMs, at ? 0 - value : value]),
    );
    expect(first).not.toEqual([]);
    expect(second).toEqual(first);
  });

  it('comes back to a member that is stuck', () => {
    const rig = new Rig(ganged);
    rig.inject({ kind: 'stuck', target: pair[0] });
    rig.runUntil(hasAlarm('device_unresponsive', pair[0]));
    expect(rig.run(15).every(isIn('controlling'))).toBe(true);
    expect(pair.map((point) => rig.setting(point))).toEqual([0, 0]);
  });
});
