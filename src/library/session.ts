import type { LoadedModel } from '../config/load-model.js';
import { optimiserOptions } from '../config/optimiser-options.js';
import type { Network } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { Optimiser } from '../vvo/optimiser.js';
import type { OptimiserOptions, Optimum, SolveRequest, SolveResult } from '../vvo/types.js';
import type { SolveOptions, SolveReport } from './solve-report.js';
import { PresentNetwork, type Values } from './values.js';

/** A report, with the solved networks behind it. */
export interface Solution {
  readonly report: SolveReport;
  readonly before?: OperatingPoint;
  readonly after?: OperatingPoint;
}

/** Optimises one network again and again, each time from the last answer. */
export class Session {
  readonly present: PresentNetwork;
  readonly options: OptimiserOptions;
  readonly #optimiser: Optimiser;

  constructor({ network, config }: LoadedModel) {
    this.options = optimiserOptions(config);
    this.present = new PresentNetwork(network);
    this.#optimiser = new Optimiser(network, this.options);
  }

  solve(values: Values, { continuous, cold, trace, allValues }: SolveOptions): Solution {
    const { present } = this;
    const assignments = present.resolve(values);
    const writeStart = performance.now();
    present.write(assignments);
    const writeMs = performance.now() - writeStart;
    // The load flow only gives the figures to compare with, and the positions that local control has left.
    const { result: flow } = present.settle();
    const solveStart = performance.now();
    const result = this.#optimiser.solve(present.conditions, { continuous, cold, trace, ...holdsOf(present) });
    const solveMs = writeMs + performance.now() - solveStart;

    const before = flow.converged ? flow.state : undefined;
    const optimum = result.status === 'failed' ? undefined : result;
    const after = optimum?.state;
    const deadBuses = after ? deadBusesOf(present.network, after) : [];
    const report: SolveReport = {
      status: result.status,
      ...(result.status === 'failed' && { cause: result.cause }),
      iterations: result.iterations,
      solve_ms: Number(solveMs.toFixed(4)),
      warm_start: result.warmStart,
      losses: { before_mw: before?.lossesMw ?? null, after_mw: after?.lossesMw ?? null },
      demand: { before_mw: before?.demandMw ?? null, after_mw: after?.demandMw ?? null },
      ...(optimum && { objective: objectiveOf(optimum) }),
      setpoints: after ? setpointsOf(present, after, this.options) : {},
      violations: optimum?.violations ?? [],
      ...(deadBuses.length > 0 && { dead_buses: deadBuses }),
      binding: (optimum?.bindingLimits() ?? []).map(({ savingPerUnit, ...limit }) => ({
        ...limit,
        saving_per_unit: savingPerUnit,
      })),
      ...(trace && { trace: traceOf(result) }),
      ...(allValues && after && { values: present.valuesAt(after) }),
    };
    return { report, before, after };
  }
}

/** Devices in local mode stay where they are. */
function holdsOf({ inLocalMode, conditions: { settings } }: PresentNetwork): Pick<SolveRequest, 'lowest' | 'highest'> {
  if (inLocalMode.size === 0) return {};
  const bounds = (free: number) => Float64Array.from(settings, (setting, at) => (inLocalMode.has(at) ? setting : free));
  return { lowest: bounds(-Infinity), highest: bounds(Infinity) };
}

function deadBusesOf({ buses }: Network, { live }: OperatingPoint): string[] {
  return buses.filter(({ internal, nodes }) => !internal && !nodes.some((node) => live[node])).map(({ name }) => name);
}

function objectiveOf({ objective, continuousObjective, steppingGap }: Optimum): SolveReport['objective'] {
  return { value: objective, continuous: continuousObjective, stepping_gap: steppingGap };
}

/** Of the devices that may move, less those in local mode and those of units and branches that are out of service. */
function setpointsOf(
  { network, inLocalMode }: PresentNetwork,
  state: OperatingPoint,
  { controls }: OptimiserOptions,
): Record<string, number> {
  const { unitOn, elementOn, settings } = state.conditions;
  const idle = new Set<number | undefined>(inLocalMode);
  for (const { node, units, devices } of network.regulatedNodes) {
    for (const [at, unit] of units.entries()) if (!unitOn[unit] || !state.live[node]) idle.add(devices[at]);
  }
  for (const [at, { reactiveDevice }] of network.units.entries()) if (!unitOn[at]) idle.add(reactiveDevice);
  for (const [at, { drive }] of network.elements.entries()) if (!elementOn[at]) idle.add(drive?.device);
  const setpoints: Record<string, number> = {};
  network.devices.forEach(({ point, group, controlled }, at) => {
    if (controlled && !idle.has(at) && (controls?.includes(group) ?? true)) setpoints[point] = settings[at];
  });
  return setpoints;
}

function traceOf({ trace }: SolveResult): SolveReport['trace'] {
  return trace.map((row) => ({
    iteration: row.iteration,
    losses_mw: row.lossesMw,
    slack_mw: row.slackMw,
    reactive_mvar: row.reactiveMvar,
    mu: row.mu,
    primal_residual: row.primalResidual,
    dual_residual: row.dualResidual,
  }));
}
