import { describe, expect, it } from 'vitest';
import type { Fault } from '../../simulators/types.js';
import { parseFrame } from '../../src/bus/frame.js';
import { ieee14, MINUTE, rig, START, twoBus, twoBusSolution } from './plants.js';

const TAP = 'tap/1/position';
const VOLTAGE = 'bus/2/vm_pu';
const timeAt = (minutes: number) => new Date(START + minutes * MINUTE).toISOString();

/** In force from minute 1 to minute 5. */
const withFaults = (...faults: Fault[]) =>
  rig(twoBus, {
    localControl: false,
    faults: faults.map((fault) => ({ afterMs: MINUTE, forMs: 4 * MINUTE, ...fault })),
  });

describe('faults of meters', () => {
  it.each<[Fault, unknown]>([
    [{ kind: 'gross_error', target: 'load/2/p_mw' }, 75],
    [{ kind: 'gross_error', target: 'load/2/p_mw', value: -7 }, 43],
    [
      { kind: 'bad_quality', target: 'load/2' },
      { value: 0, quality: 'bad' },
    ],
    [
      { kind: 'uncertain_quality', target: 'LOAD/*/p_mw' },
      { value: 50, quality: 'uncertain' },
    ],
    [{ kind: 'missing', target: 'load/2/p_mw' }, undefined],
  ])('%j changes its reading for its time, and no other', (fault, reading) => {
    const { valuesAt } = withFaults(fault);
    const frames = [0, 1, 4, 5].map((minute) => valuesAt(minute * MINUTE));
    expect(frames.map((values) => values['load/2/p_mw'])).toEqual([50, reading, reading, 50]);
    expect(frames[1][VOLTAGE]).toBeCloseTo(twoBusSolution().voltage, 8);
  });

  it('a frozen value stays put while the others move', () => {
    const { valuesAt } = withFaults({ kind: 'frozen', target: VOLTAGE }, { kind: 'load_step' });
    const before = valuesAt(0);
    expect(valuesAt(2 * MINUTE)).toMatchObject({ [VOLTAGE]: before[VOLTAGE], 'load/2/p_mw': 65 });
  });

  it('too little data leaves the devices alone in a frame', () => {
    const points = Object.keys(withFaults({ kind: 'too_little_data' }).valuesAt(MINUTE));
    expect(points.sort()).toEqual(['generator/1/local', 'generator/1/vm_setpoint_pu', 'tap/1/local', TAP]);
  });
});

describe('faults of the link', () => {
  it.each<[Fault, (string | undefined)[]]>([
    [{ kind: 'silence' }, [undefined, undefined]],
    [{ kind: 'repeated_frames' }, [timeAt(0), timeAt(0)]],
    [{ kind: 'old_frames' }, [timeAt(-9), timeAt(-8)]],
    [{ kind: 'future_frames', value: 120 }, [timeAt(3), timeAt(4)]],
  ])('%j changes the times of frames', (fault, times) => {
    const { frameAt } = withFaults(fault);
    expect([0, 1, 2, 5].map((minute) => frameAt(minute * MINUTE)?.time)).toEqual([timeAt(0), ...times, timeAt(5)]);
  });

  it('an old frame holds the values of its own time', () => {
    const { valuesAt } = withFaults({ kind: 'old_frames', value: 60 }, { kind: 'load_step', afterMs: 2 * MINUTE });
    expect([1, 2, 3].map((minute) => valuesAt(minute * MINUTE)['load/2/p_mw'])).toEqual([50, 50, 65]);
  });

  it('malformed frames are spoilt in several ways, each of which a controller refuses', () => {
    const { frameAt, plant } = withFaults({ kind: 'malformed_frames' });
    const textAt = (ms: number) => plant.encode(frameAt(ms) ?? expect.unreachable());
    const spoilt = Array.from({ length: 7 }, (_, step) => textAt(MINUTE + step));
    expect(new Set(spoilt).size).toBe(7);
    for (const text of spoilt) expect(parseFrame(text).frame).toBeUndefined();
    expect(parseFrame(textAt(5 * MINUTE)).frame?.timeMs).toBe(START + 5 * MINUTE);
  });

  it('lost commands move nothing, and are no heartbeat', () => {
    const { valuesAt, send, plant } = withFaults({ kind: 'lost_commands' });
    valuesAt(MINUTE);
    expect(send({ [TAP]: 1 })).toEqual({ accepted: false, cause: 'lost' });
    expect([valuesAt(2 * MINUTE)[TAP], plant.hasHeartbeat]).toEqual([0, false]);
  });
});

describe('faults of the network', () => {
  it.each<[Fault, object]>([
    [{ kind: 'impedance_error' }, { impedance: 1.05 }],
    [{ kind: 'load_step', target: 'load/2', value: 0.7 }, { load: 0.7 }],
  ])('%j gives the closed form', (fault, change) => {
    const { valuesAt } = withFaults(fault);
    expect(valuesAt(MINUTE)[VOLTAGE]).toBeCloseTo(twoBusSolution(change).voltage, 8);
    expect(valuesAt(5 * MINUTE)[VOLTAGE]).toBeCloseTo(twoBusSolution().voltage, 8);
  });

  it('an outage of a branch or unit is reported, even where it has no meter', () => {
    const { valuesAt, plant } = rig(ieee14);
    const ends = ['branch/7', 'generator/5'].map((target) => plant.inject({ kind: 'outage', target }));
    expect(valuesAt(0)).toMatchObject({
      'branch/7/in_service': false,
      'branch/7/p_from_mw': 0,
      'generator/5/in_service': false,
      'generator/5/q_mvar': 0,
    });
    for (const end of ends) end();
    expect(valuesAt(0)['branch/7/p_from_mw']).toBeCloseTo(-61.16, 2);
    const sparse = rig(ieee14, {
      telemetry: 'sparse',
      faults: [{ kind: 'outage', target: 'branch/7', afterMs: 1, forMs: 1 }],
    });
    expect([0, 1, 2].map((ms) => sparse.valuesAt(ms)['branch/7/in_service'])).toEqual([undefined, false, true]);
  });

  it('a dead island has no voltage and no load, and comes back', () => {
    const { valuesAt } = rig(ieee14, { faults: [{ kind: 'dead_island', target: 'bus/14', forMs: 1000 }] });
    expect(valuesAt(0)).toMatchObject({
      'bus/14/vm_pu': 0,
      'load/14/p_mw': 0,
      'branch/17/in_service': false,
      'branch/20/in_service': false,
    });
    expect(valuesAt(1000)['bus/14/vm_pu']).toBeCloseTo(1.0355, 4);
  });

  it('past collapse, voltages are of bad quality until the load falls', () => {
    const { valuesAt, plant } = withFaults({ kind: 'collapse' });
    expect(valuesAt(MINUTE)).toMatchObject({ [VOLTAGE]: { quality: 'bad' }, [TAP]: 0 });
    expect(plant.state).toBeUndefined();
    expect(valuesAt(5 * MINUTE)[VOLTAGE]).toBeCloseTo(twoBusSolution().voltage, 8);
  });
});

describe('faults of devices', () => {
  it('a stuck device takes commands and does not move', () => {
    const { valuesAt, send } = withFaults({ kind: 'stuck', target: 'tap/1' });
    valuesAt(MINUTE);
    expect(send({ [TAP]: 1 })).toEqual({ accepted: true, refused: [] });
    expect(valuesAt(6 * MINUTE)[TAP]).toBe(0);
    send({ [TAP]: 1 });
    expect(valuesAt(7 * MINUTE)[TAP]).toBe(1);
  });

  it('a device in local mode says so, refuses commands, and follows its own control', () => {
    const { valuesAt, send, plant } = rig(twoBus);
    plant.inject({ kind: 'local_mode', target: 'tap/1' });
    plant.inject({ kind: 'load_step', value: 2 });
    expect(send({ [TAP]: -3 })).toEqual({ accepted: true, refused: [{ point: TAP, cause: 'local_mode' }] });
    expect(valuesAt(2 * MINUTE)['tap/1/local']).toBe(true);
    expect(valuesAt(2 * MINUTE)[TAP]).toBeGreaterThan(0);
  });

  it('someone else moves a device', () => {
    const { valuesAt, plant } = withFaults({ kind: 'manual_move', target: TAP, value: 2 });
    expect(valuesAt(2 * MINUTE)[TAP]).toBe(2);
    expect(plant.moves.map(({ by }) => by)).toEqual(['someone_else', 'someone_else']);
  });
});

it.each<[Fault, string]>([
  [{ kind: 'stuck' }, 'needs a target, such as'],
  [{ kind: 'stuck', target: 'tap/7' }, 'is no device of the model'],
  [{ kind: 'frozen', target: 'bus/2/vm' }, 'did you mean "bus/2/vm_pu"'],
  [{ kind: 'silence', target: 'bus/2' }, 'takes no target'],
  [{ kind: 'silence', value: 3 }, 'takes no value'],
  [{ kind: 'load_step', value: 0 }, 'must be above 0'],
  [{ kind: 'manual_move', target: TAP, value: 40 }, 'takes whole settings from'],
])('%j is refused with its cause', (fault, cause) => {
  expect(() => withFaults(fault)).toThrow(cause);
});
