/**
 * The calls that a controller is given. Each travels to its worker as the very line that goes into the audit log, so a
 * replay cannot see other inputs than the service did.
 */
import { Controller } from '../control/controller.js';
import type { ControllerOptions } from '../control/options.js';
import type {
  CycleReport,
  DurableState,
  Frame,
  NetworkController,
  OperatorAction,
  OutsideEvent,
  RefusedValue,
} from '../control/types.js';
import type { Network } from '../network/model.js';

/** `time` is by the network's clock, in ISO 8601. */
export type Step = { readonly time: string } & (
  | { readonly type: 'frame'; readonly frame_time: string; readonly values: Frame['values'] }
  | { readonly type: 'event'; readonly event: OutsideEvent }
  | { readonly type: 'action'; readonly action: OperatorAction; readonly by: Author }
);

/** Who took an action, and when by the wall clock. */
export interface Author {
  readonly address?: string;
  readonly note?: string;
  readonly wall_time: string;
}

/** All that a new controller is given. */
export interface Beginning {
  readonly options: ControllerOptions;
  readonly state: DurableState;
  readonly steps: readonly Step[];
}

export interface CycleRun {
  readonly report: CycleReport;
  /** Which of the solver's looks at the deadline, counted from 1, first found it passed. */
  readonly overdueAtCheck?: number;
}

export function startController(network: Network, { options, state, steps }: Beginning): NetworkController {
  const controller = new Controller(network, options, { restored: state, stopwatch: () => performance.now() });
  for (const step of steps) applyStep(controller, step);
  return controller;
}

/** Returns the values that the controller refused. */
export function applyStep(controller: NetworkController, step: Step): readonly RefusedValue[] {
  const timeMs = Date.parse(step.time);
  switch (step.type) {
    case 'frame':
      return controller.ingest({ timeMs: Date.parse(step.frame_time), values: step.values }, timeMs).refused;
    case 'event':
      controller.notify(step.event, timeMs);
      return [];
    case 'action':
      controller.act(step.action, timeMs);
      return [];
  }
}

/** The deadline is the one input that is not data, so the look at which it passed is kept for a replay. */
export function runCycle(
  controller: NetworkController,
  timeMs: number,
  hasPassed: (check: number) => boolean,
  trace = false,
): CycleRun {
  let checks = 0;
  let overdueAtCheck: number | undefined;
  const isOverdue = (): boolean => {
    if (overdueAtCheck === undefined && hasPassed(++checks)) overdueAtCheck = checks;
    return overdueAtCheck !== undefined;
  };
  const report = controller.cycle(timeMs, { isOverdue, trace });
  return { report, overdueAtCheck };
}
