/** A simulated plant on a bus, which a test moves on frame by frame. It keeps all that the controller says. */
import { Plant } from '../../simulators/plant.js';
import type { PlantOptions } from '../../simulators/types.js';
import { type BusAddress, whenConnected } from '../../src/bus/bus.js';
import type { SetpointsMessage, StatusMessage } from '../../src/bus/messages.js';
import { openPlantLink } from '../../src/bus/plant-link.js';
import type { Network } from '../../src/network/model.js';
import { until } from './vvo-process.js';

export const START_MS = Date.UTC(2027, 0, 15, 12);
export const MINUTE_MS = 60_000;

/** What a plant measures unless told otherwise: the model's own loads, exactly. */
export const STEADY = { loads: 'steady', noise: false, localControl: false } as const;

export interface SteppedPlantOptions {
  bus: BusAddress;
  name?: string;
  plant?: Partial<PlantOptions>;
  /** `stream`, the default, dates the frames a minute apart. */
  clock?: 'stream' | 'wall';
}

export async function steppedPlant(network: Network, options: SteppedPlantOptions) {
  const { bus, name = network.name, clock = 'stream' } = options;
  const plant = new Plant(network, { startMs: clock === 'wall' ? Date.now() : START_MS, ...STEADY, ...options.plant });
  const link = openPlantLink({ network: name, bus });
  const setpoints: SetpointsMessage[] = [];
  const advice: SetpointsMessage[] = [];
  const statuses: StatusMessage[] = [];
  link.setpoints$.subscribe((message) => {
    setpoints.push(message);
    plant.receive(message);
  });
  link.advice$.subscribe((message) => advice.push(message));
  link.status$.subscribe((status) => statuses.push(status));
  await whenConnected(link);

  /** Publishes the next frame, with `extra` values laid over the plant's, and returns its time. */
  const send = (extra: Record<string, number> = {}) => {
    const timeMs = clock === 'wall' ? Math.max(Date.now(), plant.timeMs + 1) : plant.timeMs + MINUTE_MS;
    const time = new Date(timeMs).toISOString();
    link.publishFrame({ time, values: { ...plant.advanceTo(timeMs)?.values, ...extra } });
    return time;
  };
  /** Waits for the status that is based on the frame of that time, and for the message that goes with it. */
  const answerTo = async (time: string) => {
    const isBased = ({ based_on }: { based_on?: string | null }) => based_on === time;
    const tell = () => `an answer to ${time} on ${name}, after ${JSON.stringify(statuses.at(-1))}`;
    const status = await until(() => statuses.findLast(isBased), tell);
    const messages = { controlling: setpoints, advising: advice }[status.state as string];
    return { status, message: messages && (await until(() => messages.find(isBased), tell)) };
  };
  const step = (extra?: Record<string, number>) => answerTo(send(extra));
  return {
    ...{ plant, link, setpoints, advice, statuses, send, answerTo, step },
    /** Steps until the controller is in that state. */
    async stepUntil(state: StatusMessage['state']) {
      for (let frames = 0; frames < 50; frames++) {
        const answer = await step();
        if (answer.status.state === state) return answer;
      }
      throw new Error(`never ${state}: ${JSON.stringify(statuses.at(-1))}`);
    },
    /** Waits until the newest status has this alarm. */
    alarm: (code: string) =>
      until(
        () => statuses.at(-1)?.alarms.find((alarm) => alarm.code === code),
        () => `${code}, after ${JSON.stringify(statuses.at(-1))}`,
      ),
    close: () => link.close(),
  };
}

export type SteppedPlant = Awaited<ReturnType<typeof steppedPlant>>;
