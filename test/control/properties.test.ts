/** Whatever goes wrong, in whatever order, no rule is broken. The rules are checked against the plant's own record. */
import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { Fault } from '../../simulators/types.js';
import { loadModel } from '../../src/config/load-model.js';
import type { CycleReport, Mode } from '../../src/control/types.js';
import { isStepped, type Network } from '../../src/network/model.js';
import { BAND, MINUTE, Rig, SECOND } from './rig.js';

const FRAMES = 70;
const LARGEST_MOVES = { taps: 2, capacitors: 1, generators: 0.01 + 1e-12, inverters: Infinity };
const BUDGETS = { taps: 6, capacitors: 3 };

type Event =
  | { type: 'plant'; fault: Fault }
  | { type: 'mode'; mode: Mode }
  | { type: 'lock-out'; point: string; locked: boolean }
  | { type: 'bus'; isLost: boolean }
  | { type: 'restart' };

function events({ devices, elements, units }: Network): fc.Arbitrary<Event> {
  const device = fc.constantFrom(...devices.map(({ point }) => point));
  const switchable = fc.constantFrom(
    ...elements.filter(({ kind }) => kind === 'branch').map(({ name }) => `branch/${name}`),
    ...units.filter(({ kind }) => kind === 'generator').map(({ name }) => `generator/${name}`),
  );
  const kinds = <const Kind extends Fault['kind']>(...names: Kind[]) => fc.constantFrom(...names);
  const forMs = fc.integer({ min: 1, max: 40 }).map((halves) => halves * 30 * SECOND);
  const fault = fc.oneof(
    fc.record({
      kind: kinds(
        'silence',
        'too_little_data',
        'old_frames',
        'repeated_frames',
        'future_frames',
        'lost_commands',
        'collapse',
      ),
      forMs: forMs.map((ms) => ms / 4),
    }),
    fc.record({
      kind: kinds('gross_error', 'frozen', 'bad_quality', 'missing'),
      target: fc.constantFrom('bus/9', 'load/4', 'branch/3/p_from_mw'),
      forMs,
    }),
    fc.record({ kind: kinds('stuck', 'local_mode', 'manual_move', 'bad_quality'), target: device, forMs }),
    fc.record({ kind: kinds('outage'), target: switchable, forMs }),
    fc.record({ kind: kinds('load_step'), value: fc.constantFrom(0.3, 0.6, 1.3, 1.5), forMs }),
    fc.record({ kind: kinds('impedance_error'), value: fc.constantFrom(0.95, 1.05), forMs }),
  );
  return fc.oneof(
    { weight: 8, arbitrary: fc.record({ type: fc.constant('plant'), fault }) },
    fc.record({ type: fc.constant('mode'), mode: fc.constantFrom<Mode>('automatic', 'automatic', 'advisory', 'off') }),
    fc.record({ type: fc.constant('lock-out'), point: device, locked: fc.boolean() }),
    fc.record({ type: fc.constant('bus'), isLost: fc.constantFrom(false, false, true) }),
    fc.record({ type: fc.constant('restart') }),
  );
}

/** Keeps its own account of what is allowed, and fails on the first command that is not. */
class Referee {
  mode: Mode = 'automatic';
  isBusLost = false;
  readonly lockedOut = new Set<string>();
  commands = 0;
  readonly #commandedMs = new Map<string, number>();

  constructor(readonly rig: Rig) {}

  play(event: Event): void {
    const { rig } = this;
    if (event.type === 'plant') rig.inject(event.fault);
    else if (event.type === 'restart') rig.restart();
    else if (event.type === 'bus') this.isBusLost = event.isLost;
    else rig.controller.act(event, rig.timeMs);
    if (event.type === 'mode') this.mode = event.mode;
    if (event.type === 'lock-out') this.lockedOut[event.locked ? 'add' : 'delete'](event.point);
    const code = 'bus_lost';
    rig.controller.notify(
      this.isBusLost ? { type: 'fault', code, message: 'gone' } : { type: 'cleared', code },
      rig.timeMs,
    );
  }

  judge({ status, commands, timeMs, present, outcomes }: CycleReport, frame: Record<string, unknown>): void {
    const { network, plant } = this.rig;
    expect(status.mode).toBe(this.mode);
    if (status.state === 'holding') expect(status.alarms).not.toEqual([]);
    if (status.state !== 'advising' && status.state !== 'controlling') expect(commands).toEqual([]);
    if (status.state !== 'controlling') return;
    expect([this.mode, this.isBusLost]).toEqual(['automatic', false]);

    for (const { point, value, reason } of commands) {
      const index = network.devices.findIndex((device) => device.point === point);
      const device = network.devices[index];
      const from = plant.settings[index];
      const moves = plant.moves.filter((move) => move.device === index);
      this.commands++;
      expect(this.lockedOut.has(point)).toBe(false);
      expect(frame[point.replace(/[^/]+$/, 'local')]).toBe(false);
      expect(reason).toMatch(/\d/);
      expect(value).toBeGreaterThanOrEqual(device.min);
      expect(value).toBeLessThanOrEqual(device.max);
      expect(Math.abs(value - from)).toBeLessThanOrEqual(LARGEST_MOVES[device.group]);
      if (!isStepped(device)) continue;
      expect(Number.isInteger(value)).toBe(true);
      if (device.group === 'taps') {
        const lastMs = Math.max(moves.at(-1)?.timeMs ?? -Infinity, this.#commandedMs.get(point) ?? -Infinity);
        expect(timeMs - lastMs).toBeGreaterThanOrEqual(30 * SECOND);
      } else if (value > from) {
        expect(timeMs - (moves.findLast((move) => move.to < move.from)?.timeMs ?? -Infinity)).toBeGreaterThanOrEqual(
          5 * MINUTE,
        );
      }
      this.#commandedMs.set(point, timeMs);
      if (outcomes.some((outcome) => outcome.point === point && outcome.outcome === 'retried')) continue;
      const made = moves
        .filter(({ by }) => by === 'command')
        .reduce((sum, move) => sum + Math.abs(move.to - move.from), 0);
      if (made + Math.abs(value - from) > BUDGETS[device.group as 'taps'])
        expect(present?.violationCount).toBeGreaterThan(0);
    }
  }
}

it.each([
  ['ieee14', { ...BAND, vmin: 1, vmax: 1.06 }],
  ['feeder33', {}],
])('breaks no range, delay, budget or mode rule on %s', async (name, optimiser) => {
  const { network } = await loadModel(name);
  const schedule = fc.array(fc.tuple(fc.nat(FRAMES - 1), events(network)), { minLength: 4, maxLength: 14 });
  const groups = { taps: { dailyBudget: BUDGETS.taps }, capacitors: { dailyBudget: BUDGETS.capacitors } };
  let commands = 0;
  const property = fc.property(schedule, fc.constantFrom(7, 20, 60), fc.nat(1000), (planned, seconds, seed) => {
    let frame: Record<string, unknown> = {};
    const rig = new Rig(network, {
      plant: { seed, noise: {}, localControl: true, loads: 'daily', shapeSpeed: 20 },
      controller: { optimiser, control: { groups } },
      frameMs: seconds * SECOND,
      gateway: (values) => (frame = values),
    });
    const referee = new Referee(rig);
    for (let step = 0; step < FRAMES; step++) {
      for (const [at, event] of planned) if (at === step) referee.play(event);
      referee.judge(rig.step(), frame);
    }
    commands += referee.commands;
  });
  fc.assert(property, { seed: 20270115, numRuns: Number(process.env.VVO_PROPERTY_RUNS ?? 12) });
  expect(commands).toBeGreaterThan(200);
});
