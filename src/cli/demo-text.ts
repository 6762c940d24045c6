/** The demo's running commentary: a line for each frame, and one for each command. */
import type { FrameReport } from '../../simulators/run.js';
import type { CommandMessage, SetpointsMessage } from '../bus/messages.js';
import { limitedVoltage } from '../network/flows.js';
import type { Network } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { counted, fixed, print } from './output.js';

export class DemoNarrator {
  readonly #network: Network;
  readonly #label: string;
  readonly #showsDemand: boolean;
  #unanswered: FrameReport | undefined;

  /** `showsDemand` is for a network whose objective is the power drawn. */
  constructor(network: Network, nameWidth: number, showsDemand: boolean) {
    this.#network = network;
    this.#label = network.name.padEnd(nameWidth);
    this.#showsDemand = showsDemand;
  }

  onFrame(frame: FrameReport): void {
    if (this.#unanswered) print(`${this.#describe(this.#unanswered)}  not controlling`);
    this.#unanswered = frame;
  }

  onSetpoints({ commands, iterations, solve_ms, warm_start }: SetpointsMessage): void {
    const frame = this.#unanswered;
    this.#unanswered = undefined;
    const effort = `${counted(iterations ?? 0, 'iteration')} in ${fixed(solve_ms ?? 0, 1)} ms, ${warm_start ? 'warm' : 'cold'}`;
    if (frame) print(`${this.#describe(frame)}  ${effort}`, ...commands.map(commandLine));
  }

  /** These are the plant's true figures, and not the controller's estimates. */
  #describe({ timeMs, state, uncontrolled }: FrameReport): string {
    const head = `${new Date(timeMs).toISOString().slice(11, 16)} ${this.#label}`;
    if (!state) return `${head}  the network has collapsed`;
    const figures = [
      ...(this.#showsDemand ? [`demand ${compared(state.demandMw, uncontrolled?.demandMw)}`] : []),
      `losses ${compared(state.lossesMw, uncontrolled?.lossesMw)}`,
      `voltage ${this.#voltageRange(state)} pu`,
    ];
    return [head, ...figures].join('  ');
  }

  #voltageRange({ voltages, live }: OperatingPoint): string {
    const served = this.#network.voltageLimits.filter(({ service, from }) => service && live[from]);
    const sorted = Float64Array.from(served, (limit) => limitedVoltage(limit, voltages)).sort();
    return sorted.length === 0 ? 'none' : `${fixed(sorted[0], 3)}–${fixed(sorted[sorted.length - 1], 3)}`;
  }
}

function compared(mw: number, uncontrolledMw: number | undefined): string {
  const [scale, unit, decimals] = Math.abs(mw) < 1 ? [1000, 'kW', 1] : [1, 'MW', 3];
  const text = `${fixed(mw * scale, decimals)} ${unit}`;
  return uncontrolledMw === undefined ? text : `${text} (${fixed(uncontrolledMw * scale, decimals)} without control)`;
}

/** Commands that move together have one reason, which is given once. */
function commandLine({ point, previous, value, reason }: CommandMessage, at: number, all: CommandMessage[]): string {
  const short = (setting?: number): number => Number(setting?.toFixed(4));
  return `        ${point} ${short(previous)} → ${short(value)}${reason === all[at - 1]?.reason ? '' : `: ${reason}`}`;
}
