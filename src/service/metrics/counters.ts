/** The metrics that count events. Those that show a present state are in `gauges.ts`. */
import { Counter, Histogram, type Registry } from 'prom-client';
import { REJECT_CAUSES } from '../../bus/rejects.js';
import { CYCLE_OUTCOMES, READ_BACK_OUTCOMES, REFUSAL_CAUSES } from './vocabulary.js';

const SECONDS = [0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10];
const ITERATIONS = [0, 1, 2, 3, 4, 6, 8, 12, 20, 35, 60, 100];

/** A label beside `network`, with every value that it takes. */
type Label = readonly [name: string, values: readonly string[]];

const QUANTITY: Label = ['quantity', ['losses', 'demand']];

export type Counters = ReturnType<typeof createCounters>;

export function createCounters(registry: Registry) {
  const starters: ((network: string) => void)[] = [];
  const options = (name: string, help: string, label?: Label) => ({
    name,
    help,
    labelNames: label ? ['network', label[0]] : ['network'],
    registers: [registry],
  });
  const startEach = (label: Label | undefined, start: (labels: Record<string, string>) => void): void => {
    const extras = label ? label[1].map((value) => ({ [label[0]]: value })) : [{}];
    for (const extra of extras) starters.push((network) => start({ network, ...extra }));
  };
  const counter = (name: string, help: string, label?: Label): Counter => {
    const metric = new Counter(options(name, help, label));
    startEach(label, (labels) => metric.inc(labels, 0));
    return metric;
  };
  const histogram = (name: string, help: string, buckets: number[], label?: Label): Histogram => {
    const metric = new Histogram({ ...options(name, help, label), buckets });
    startEach(label, (labels) => metric.zero(labels));
    return metric;
  };

  return {
    /** Gives a network each series at zero, since `rate` and `increase` miss the first event of a new series. */
    start(network: string): void {
      for (const start of starters) start(network);
    },
    cycles: counter('vvo_cycles_total', 'Control cycles, by outcome.', ['outcome', CYCLE_OUTCOMES]),
    iterations: histogram('vvo_solver_iterations', 'Interior-point iterations of each solve.', ITERATIONS, [
      'start',
      ['warm', 'cold'],
    ]),
    solveDuration: histogram('vvo_solve_duration_seconds', 'Time that each optimisation took.', SECONDS),
    solves: counter('vvo_solves_total', 'Optimisations, by how they ended.', [
      'status',
      ['optimal', 'infeasible', 'failed'],
    ]),
    fallbacks: counter('vvo_warm_start_fallbacks_total', 'Warm starts that were given up for a cold one.'),
    stageDuration: histogram('vvo_stage_duration_seconds', 'Time that each stage of a cycle took.', SECONDS, [
      'stage',
      ['estimate', 'optimise', 'decide', 'publish'],
    ]),
    latency: histogram('vvo_cycle_latency_seconds', "Time from a frame's arrival to the end of its cycle.", SECONDS),
    commands: counter('vvo_commands_total', 'Commands as they were decided, and again as they were read back.', [
      'outcome',
      ['advised', 'sent', 'unsent', ...READ_BACK_OUTCOMES],
    ]),
    energySaved: counter(
      'vvo_estimated_energy_saved_joules_total',
      "The model's estimate of the energy saved, against the settings at which control began.",
      QUANTITY,
    ),
    energyAdded: counter(
      'vvo_estimated_energy_added_joules_total',
      "The model's estimate of the energy that control cost, as when it clears a violation.",
      QUANTITY,
    ),
    frames: counter('vvo_frames_total', 'Measurement frames received and parsed.'),
    rejects: counter('vvo_rejects_total', 'Frames and single values that were not taken, by cause.', [
      'cause',
      [...REJECT_CAUSES, ...REFUSAL_CAUSES],
    ]),
    busLosses: counter('vvo_bus_disconnects_total', 'Times that the connection to the bus was lost.'),
    workerRestarts: counter('vvo_worker_restarts_total', "Times that the network's worker was replaced."),
    tenures: counter('vvo_leaderships_total', 'Times that this process began to lead the network.'),
  };
}
