/** What `vvo simulate` prints while it runs. */
import { timeOfDayText } from '../../simulators/clock-text.js';
import type { FrameReport, SimulatorEvent, SimulatorOptions } from '../../simulators/run.js';
import { voltageRange } from '../../simulators/voltage-range.js';
import { formatTime } from '../bus/time.js';
import type { Network } from '../network/model.js';
import { fixed, power, print, printJson, warn } from './output.js';

type Listeners = Required<Pick<SimulatorOptions, 'onFrame' | 'onEvent'>>;

/** Of real time, between two lines about frames. */
const QUIET_MS = 5000;

const NOT_TAKEN = {
  expired: 'it had expired; do the simulator and the controller have the same --clock?',
  out_of_order: 'it was not newer than the last',
  lost: 'it was lost on the way',
};

/** The true state now and then, and all that the devices are told. */
export function textLog(network: Network): Listeners {
  let last = { printedMs: -Infinity, hasHeartbeat: false, hasState: true };
  let hour: number | undefined;
  const say = (text: string): void =>
    print(`${network.name}${hour === undefined ? '' : ` ${timeOfDayText(hour)}`}  ${text}`);
  const sayOnce = withoutRepeats(say);
  return {
    onFrame({ shapeHour, state, hasHeartbeat }) {
      hour = shapeHour;
      if (hasHeartbeat !== last.hasHeartbeat) {
        say(
          hasHeartbeat ? 'heartbeat: the devices follow the controller' : 'no heartbeat: the devices are on their own',
        );
      }
      const isDue = performance.now() >= last.printedMs + QUIET_MS || (state !== undefined) !== last.hasState;
      last = { printedMs: isDue ? performance.now() : last.printedMs, hasHeartbeat, hasState: state !== undefined };
      if (!isDue) return;
      if (!state) return say('voltage collapse: the load flow has no solution');
      const { minVoltagePu, maxVoltagePu } = voltageRange(network, state);
      const voltages = `${fixed(minVoltagePu, 3)} to ${fixed(maxVoltagePu, 3)} pu`;
      say(`demand ${power(state.demandMw)}, losses ${power(state.lossesMw)}, voltages ${voltages}`);
    },
    onEvent(event) {
      if (event.type === 'connected') say('connected');
      if (event.type !== 'setpoints') return sayOnce(problemOf(event, network.name));
      const { message, receipt } = event;
      if (!receipt.accepted) return sayOnce(`a message was not taken: ${NOT_TAKEN[receipt.cause]}`);
      sayOnce(undefined);
      for (const { point, value, reason } of message.commands) {
        const cause = receipt.refused.find((refused) => refused.point === point)?.cause;
        const remark = cause ? `refused, ${cause.replaceAll('_', ' ')}` : reason;
        say(`${point} → ${Number(value.toPrecision(6))}${remark ? `: ${remark.replace(/\s+/g, ' ')}` : ''}`);
      }
    },
  };
}

/** A line for each frame and each message. Troubles go to standard error. */
export function jsonLog(network: Network): Listeners {
  const { name } = network;
  const warnOnce = withoutRepeats((problem) => warn(`${name}: ${problem}`));
  return {
    onFrame: (report) => printJson({ type: 'frame', network: name, ...truthOf(network, report) }),
    onEvent(event) {
      if (event.type !== 'setpoints') return warnOnce(problemOf(event, name));
      const { epoch, seq, commands } = event.message;
      printJson({ type: 'setpoints', network: name, epoch, seq, commands, ...event.receipt });
    },
  };
}

/** A problem is told again only after something else, or nothing, has been. */
function withoutRepeats(tell: (problem: string) => void): (problem: string | undefined) => void {
  let last: string | undefined;
  return (problem) => {
    if (problem !== undefined && problem !== last) tell(problem);
    last = problem;
  };
}

function truthOf(network: Network, { timeMs, shapeHour, state, hasHeartbeat }: FrameReport): object {
  const range = state && voltageRange(network, state);
  return {
    time: formatTime(timeMs),
    hour: shapeHour,
    heartbeat: hasHeartbeat,
    demand_mw: state?.demandMw ?? null,
    losses_mw: state?.lossesMw ?? null,
    vmin_pu: range?.minVoltagePu ?? null,
    vmax_pu: range?.maxVoltagePu ?? null,
  };
}

function problemOf(event: SimulatorEvent, name: string): string | undefined {
  switch (event.type) {
    case 'disconnected':
    case 'warning':
      return event.message;
    case 'no_controller':
      return `waiting for a controller: vvo run MODEL --name ${name} --clock stream`;
    case 'no_answer':
      return 'the controller does not answer each frame; does it have --clock stream, and an --interval no longer than this one?';
    case 'caught_up':
      return `the controller's clock is ahead, so the frames are dated from ${formatTime(event.timeMs)}`;
    default:
      return undefined;
  }
}
