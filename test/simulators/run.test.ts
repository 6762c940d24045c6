import { filter, firstValueFrom, map, take, toArray } from 'rxjs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { type SimulatorEvent, type SimulatorOptions, startSimulator } from '../../simulators/run.js';
import { whenConnected } from '../../src/bus/bus.js';
import { startEmbeddedBroker } from '../../src/bus/embedded-broker.js';
import { openBus } from '../../src/bus/open-bus.js';
import { until } from '../support/vvo-process.js';
import { MINUTE, START, twoBus } from './plants.js';

const TAP = 'tap/1/position';

/** A broker, and the controller's end of it, played by hand from the contract. */
async function farEnd() {
  const broker = await startEmbeddedBroker();
  const bus = openBus(broker, { subscriptions: ['vvo/two/measurements'] });
  await whenConnected(bus);
  const events: SimulatorEvent[] = [];
  const frames$ = bus.messages$.pipe(map(({ payload }) => JSON.parse(Buffer.from(payload).toString())));
  const publish = (channel: string, message: object, retain = false) =>
    bus.publish({ topic: `vvo/two/${channel}`, payload: JSON.stringify({ network: 'two', ...message }), retain });
  const orders = (seq: number, time: string, value: number) => {
    const valid_until = new Date(Date.parse(time) + MINUTE).toISOString();
    return { epoch: 1, seq, time, based_on: time, valid_until, commands: [{ point: TAP, value }] };
  };
  const start = (options: Partial<SimulatorOptions>) => {
    const onEvent = (event: SimulatorEvent) => events.push(event);
    const simulator = startSimulator({
      network: twoBus,
      bus: { url: broker.url },
      frameIntervalMs: 20,
      onEvent,
      ...options,
    });
    onTestFinished(async () => {
      await simulator.stop();
      await bus.close();
      await broker.close();
    });
    return simulator;
  };
  return { frames$, events, publish, orders, start };
}

describe('on the wall clock', () => {
  it('stamps frames with the real time, while the day runs faster', async () => {
    const { frames$, start } = await farEnd();
    const beforeMs = Date.now();
    const reports: { timeMs: number; shapeHour: number }[] = [];
    start({ speed: 3600, onFrame: (report) => reports.push(report) });
    const frames = await firstValueFrom(frames$.pipe(take(3), toArray()));
    for (const { time } of frames)
      expect(Date.parse(time)).toSatisfy((ms: number) => ms >= beforeMs && ms <= Date.now());
    expect(reports[2].shapeHour - reports[0].shapeHour).toBeCloseTo((reports[2].timeMs - reports[0].timeMs) / 1000, 6);
  });

  it('obeys setpoints, and neither advice nor a message that the broker had stored', async () => {
    const { frames$, events, publish, orders, start } = await farEnd();
    const now = () => new Date().toISOString();
    publish('setpoints', orders(8, now(), -2), true);
    publish('measurements', { values: {} });
    await firstValueFrom(frames$);
    const { plant } = start({ plant: { tapStepMs: 1, localControl: false } });
    await firstValueFrom(frames$);
    publish('advice', orders(9, now(), -2));
    publish('setpoints', orders(1, now(), 2));
    await firstValueFrom(frames$.pipe(filter(({ values }) => values[TAP] === 2)));
    expect(plant.moves.map(({ to }) => to)).toEqual([1, 2]);
    expect(events.filter(({ type }) => type === 'setpoints')).toHaveLength(1);
  });
});

describe('in lock step', () => {
  const lockStep = { lockStep: true, frameIntervalMs: MINUTE, plant: { startMs: START, localControl: false } };

  it('sends each frame only once the last is answered, and ends after its duration', async () => {
    const { frames$, publish, orders, start } = await farEnd();
    const positions = new Map<number, number>();
    frames$.subscribe(({ time, values }) => {
      const minute = (Date.parse(time) - START) / MINUTE;
      positions.set(minute, values[TAP]);
      // The status comes first, so the plant has to wait for the setpoints.
      publish('status', { state: 'controlling', based_on: time, alarms: [] });
      setTimeout(() => publish('setpoints', orders(minute + 1, time, minute + 1)), 10);
    });
    await start({ ...lockStep, durationMs: 4 * MINUTE }).done;
    expect([...positions]).toEqual([0, 1, 2, 3].map((minute) => [minute, minute]));
  });

  it('goes on without a controller that is online and does not answer', async () => {
    const { events, publish, start } = await farEnd();
    publish('status', { state: 'waiting', alarms: [] }, true);
    await start({ ...lockStep, durationMs: 2 * MINUTE, patienceMs: 20 }).done;
    expect(events.filter(({ type }) => type === 'no_answer')).toHaveLength(2);
  });

  it('dates its frames after those that the controller has seen, and skips none of its own day', async () => {
    const { frames$, events, publish, orders, start } = await farEnd();
    const timeAt = (minutes: number) => new Date(START + minutes * MINUTE).toISOString();
    publish('status', { state: 'holding', based_on: timeAt(90), alarms: [] }, true);
    const { plant } = start(lockStep);
    const next = await firstValueFrom(frames$.pipe(filter(({ time }) => time !== timeAt(0))));
    expect([next.time, plant.timeMs]).toEqual([timeAt(91), START + MINUTE]);

    publish('setpoints', orders(1, timeAt(89), 1));
    publish('setpoints', orders(2, timeAt(91), 1));
    const receipts = () => events.flatMap((event) => (event.type === 'setpoints' ? [event.receipt.accepted] : []));
    await until(() => receipts().length === 2);
    expect(receipts()).toEqual([false, true]);
  });
});
