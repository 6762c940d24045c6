import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { CapacitorControl } from '../../src/network/local-control.js';
import { GROUND } from '../../src/network/model.js';
import { ieee14, MINUTE, rig, SECOND, START, twoBus, twoBusSolution } from './plants.js';

const TAP = 'tap/1/position';

describe('commands', () => {
  it('move a tap one step at a time, to the voltage of the closed form', () => {
    const { send, valuesAt, plant } = rig(twoBus);
    expect(send({ [TAP]: 3 })).toEqual({ accepted: true, refused: [] });
    expect([4999, 5000, 10_000, 15_000, 60_000].map((ms) => valuesAt(ms)[TAP])).toEqual([0, 1, 2, 3, 3]);
    expect(valuesAt(MINUTE)['bus/2/vm_pu']).toBeCloseTo(twoBusSolution({ position: 3 }).voltage, 8);
    expect(plant.moves.map(({ timeMs, by }) => [timeMs - START, by])).toEqual(
      [5000, 10_000, 15_000].map((ms) => [ms, 'command']),
    );
  });

  it('take their time on capacitors and generators too, and a repeat delays nothing', () => {
    const { send, valuesAt } = rig(ieee14);
    const commands = { 'capacitor/9/steps': 2, 'generator/2/vm_setpoint_pu': 1.04 };
    send(commands);
    expect(valuesAt(999)).toMatchObject({ 'capacitor/9/steps': 4, 'generator/2/vm_setpoint_pu': 1.045 });
    send(commands);
    expect(valuesAt(1000)).toMatchObject({ 'capacitor/9/steps': 4, 'generator/2/vm_setpoint_pu': 1.04 });
    expect(valuesAt(2000)).toMatchObject(commands);
  });

  it('are refused one by one where they make no sense', () => {
    const { send, valuesAt } = rig(ieee14);
    const receipt = send({
      'tap/99/position': 1,
      'bus/9/vm_pu': 1,
      'capacitor/9/steps': 5,
      'tap/8/position': 0.5,
      'tap/9/position': 1,
    });
    expect(receipt.accepted && receipt.refused.map(({ cause }) => cause)).toEqual([
      'unknown_point',
      'unknown_point',
      'out_of_range',
      'not_a_whole_step',
    ]);
    expect(valuesAt(MINUTE)).toMatchObject({ 'capacitor/9/steps': 4, 'tap/8/position': 0, 'tap/9/position': 1 });
  });

  it('are refused once expired, and are then no heartbeat', () => {
    const { send, valuesAt, plant } = rig(twoBus);
    const valid_until = new Date(START - 1).toISOString();
    expect(send({ [TAP]: 1 }, { valid_until })).toEqual({ accepted: false, cause: 'expired' });
    expect(plant.hasHeartbeat).toBe(false);
    expect(valuesAt(MINUTE)[TAP]).toBe(0);
  });

  it('are refused out of order, by epoch and then by seq', () => {
    const { send, valuesAt } = rig(twoBus);
    expect(send({ [TAP]: 1 }, { epoch: 2, seq: 7 }).accepted).toBe(true);
    for (const order of [
      { epoch: 2, seq: 7 },
      { epoch: 2, seq: 6 },
      { epoch: 1, seq: 99 },
    ]) {
      expect(send({ [TAP]: -5 }, order)).toEqual({ accepted: false, cause: 'out_of_order' });
    }
    expect(valuesAt(MINUTE)[TAP]).toBe(1);
    expect(send({ [TAP]: 2 }, { epoch: 3, seq: 0 }).accepted).toBe(true);
  });

  it('never take a device out of its range, whatever is sent', () => {
    const command = fc.tuple(
      fc.constantFrom(...ieee14.devices.map(({ point }) => point)),
      fc.oneof(fc.integer({ min: -40, max: 40 }), fc.double()),
    );
    const property = fc.property(fc.array(command, { maxLength: 12 }), (commands) => {
      const { send, frameAt, plant } = rig(ieee14);
      commands.forEach(([point, value], step) => {
        send({ [point]: value });
        expect(JSON.stringify(frameAt((step + 1) * MINUTE))).not.toContain('null');
      });
      for (const { device, to } of plant.moves) {
        expect(to).toBeGreaterThanOrEqual(ieee14.devices[device].min);
        expect(to).toBeLessThanOrEqual(ieee14.devices[device].max);
      }
    });
    fc.assert(property, { seed: 5, numRuns: 25 });
  });
});

describe('local control', () => {
  it('takes over when the heartbeat stops, and not before', () => {
    const { send, valuesAt, plant } = rig(twoBus);
    send({ [TAP]: 6 });
    for (let minute = 1; minute <= 10; minute++) {
      expect(valuesAt(minute * MINUTE)[TAP]).toBe(6);
      send();
    }
    // The last message is valid for 10 s, the time-out is 120 s, the regulator waits 45 s, and a step takes 5 s.
    expect([valuesAt(10 * MINUTE + 179 * SECOND)[TAP], plant.hasHeartbeat]).toEqual([6, false]);
    expect(valuesAt(10 * MINUTE + 180 * SECOND)[TAP]).toBe(5);
    expect(Math.abs(valuesAt(20 * MINUTE)['bus/2/vm_pu'] - twoBusSolution().voltage)).toBeLessThan(0.0167 / 2);
    expect(plant.moves.at(-1)?.by).toBe('local_control');
  });

  it('stops at the last whole step of a range that ends between two', () => {
    const devices = twoBus.devices.map((device) => (device.group === 'taps' ? { ...device, max: 2.5 } : device));
    const position = (options: Parameters<typeof rig>[1]) =>
      rig({ ...twoBus, devices }, options).valuesAt(10 * MINUTE)['tap/1/position'];
    expect(position({ loadScale: 2.5 })).toBe(2);
    expect(position({ faults: [{ kind: 'load_step', value: 2.5, afterMs: MINUTE }] })).toBe(2);
  });

  it('yields again to the next message', () => {
    const { send, valuesAt } = rig(twoBus, { faults: [{ kind: 'load_step', value: 3, afterMs: SECOND }] });
    expect(valuesAt(52 * SECOND)[TAP]).toBe(1);
    send();
    expect(valuesAt(2 * MINUTE)[TAP]).toBe(1);
  });

  it('rides through a dip that is shorter than its delay', () => {
    const { valuesAt, plant } = rig(twoBus, {
      faults: [{ kind: 'load_step', value: 2, afterMs: SECOND, forMs: 40 * SECOND }],
    });
    valuesAt(10 * MINUTE);
    expect(plant.moves).toEqual([]);
  });

  it('brings a generator back to its own setpoint by small steps', () => {
    const { send, valuesAt, plant } = rig(ieee14);
    send({ 'generator/2/vm_setpoint_pu': 1.03 });
    expect(valuesAt(2 * MINUTE)['generator/2/vm_setpoint_pu']).toBe(1.03);
    expect(valuesAt(10 * MINUTE)['generator/2/vm_setpoint_pu']).toBe(1.045);
    for (const { from, to } of plant.moves.slice(1)) expect(Math.abs(to - from)).toBeLessThan(0.00501);
  });

  it('brings a device with no control of its own back to the model, a capacitor only once discharged', () => {
    const { send, valuesAt, plant } = rig({ ...ieee14, voltageLimits: [] });
    send({ 'tap/8/position': 3, 'capacitor/9/steps': 2 });
    expect(valuesAt(2 * MINUTE)).toMatchObject({ 'tap/8/position': 3, 'capacitor/9/steps': 2 });
    expect(valuesAt(5 * MINUTE)).toMatchObject({ 'tap/8/position': 0, 'capacitor/9/steps': 2 });
    expect(valuesAt(7 * MINUTE)['capacitor/9/steps']).toBe(4);
    expect(plant.moves.at(-1)).toMatchObject({ from: 3, to: 4, by: 'local_control' });
  });

  it('regulates the side of a transformer that the tap has a grip on, whichever way round the file lists it', () => {
    const elements = twoBus.elements.map((element) => ({ ...element, ends: element.ends.toReversed() }));
    const { valuesAt } = rig({ ...twoBus, elements }, { faults: [{ kind: 'load_step', value: 2, afterMs: SECOND }] });
    expect(valuesAt(10 * MINUTE)[TAP]).toBeLessThan(0);
    expect(Math.abs(valuesAt(10 * MINUTE)['bus/2/vm_pu'] - twoBusSolution().voltage)).toBeLessThan(0.0167 / 2);
  });

  it('lets a capacitor discharge before it closes again', () => {
    const device = ieee14.devices.findIndex(({ point }) => point === 'capacitor/9/steps');
    const sensor = { phases: [{ from: 8, to: GROUND }], choice: 'mean' } as const;
    const control: CapacitorControl = {
      kind: 'capacitor',
      device,
      delaySeconds: 15,
      offDelaySeconds: 15,
      deadTimeSeconds: 300,
      trigger: { type: 'voltage', sensor, on: 1.2, off: 1.3 },
    };
    const { send, valuesAt } = rig({ ...ieee14, localControls: [control] });
    send({ 'capacitor/9/steps': 0 });
    // Open at 2 s, discharged at 302 s, and closed after the delay and 2 s of travel.
    expect([318, 319].map((second) => valuesAt(second * SECOND)['capacitor/9/steps'])).toEqual([0, 1]);
  });

  it('stays in charge of the kinds of device that the controller does not have', () => {
    const { send, valuesAt } = rig(twoBus, {
      controls: ['generators'],
      faults: [{ kind: 'load_step', value: 2, afterMs: SECOND }],
    });
    send();
    expect(valuesAt(2 * MINUTE)[TAP]).toBeGreaterThan(0);
  });

  it('can be switched off', () => {
    const { send, valuesAt } = rig(twoBus, { localControl: false });
    send({ [TAP]: 6 });
    expect(valuesAt(60 * MINUTE)[TAP]).toBe(6);
  });
});
