import type { DashboardBuilder } from '@grafana/grafana-foundation-sdk/dashboard';
import { board, chosen, gauge, inRange, networkVariable, rate, row } from './board.js';
import { alarmFrom, lines, NEUTRAL, stairs, stat, timeline, warnFrom } from './panels.js';

export function service(): DashboardBuilder {
  const made = board(
    'vvo-service',
    'Volt/VAR solver and service',
    "One network's solver, its measurements, and the processes that serve it.",
  );
  return [solver, timing, measurements, processes].reduce(
    (built, add) => add(built),
    made.withVariable(networkVariable()),
  );
}

const quantile = (share: number, histogram: string): string =>
  `histogram_quantile(${share}, ${rate(chosen(`${histogram}_bucket`), 'le')})`;

const mean = (histogram: string, by: string): string =>
  `${rate(chosen(`${histogram}_sum`), by)} / ${rate(chosen(`${histogram}_count`), by)}`;

const spread = (histogram: string): Record<string, string> => ({
  Median: quantile(0.5, histogram),
  '99th percentile': quantile(0.99, histogram),
});

/** A metric of the whole process, for those that know the chosen network. */
const ofProcesses = (expression: string): string => `${expression} and on (instance) ${chosen('vvo_role')}`;

const total = (metric: string, ...matchers: string[]): string => `round(${inRange(chosen(metric, ...matchers))})`;

const solver = (built: DashboardBuilder): DashboardBuilder =>
  built
    .withRow(row('Solver'))
    .withPanel(
      stat({
        title: 'Solves',
        description: 'Optimisations in the time shown.',
        span: 4,
        unit: 'short',
        steps: ['orange', [1, 'text']],
        queries: { Solves: total('vvo_solves_total') },
      }),
    )
    .withPanel(
      stat({
        title: 'Failed solves',
        description: 'Optimisations in the time shown that gave no setpoints. Each holds control.',
        span: 4,
        unit: 'short',
        steps: alarmFrom(1),
        queries: { Failed: total('vvo_solves_total', 'status="failed"') },
      }),
    )
    .withPanel(
      stat({
        title: 'Infeasible solves',
        description: 'Optimisations in the time shown that could not meet every limit, and violated them least.',
        span: 4,
        unit: 'short',
        steps: warnFrom(1),
        queries: { Infeasible: total('vvo_solves_total', 'status="infeasible"') },
      }),
    )
    .withPanel(
      stat({
        title: 'Warm starts given up',
        description: 'The share of solves in the time shown that fell back to a cold start.',
        span: 4,
        unit: 'percentunit',
        decimals: 1,
        steps: warnFrom(0.1),
        queries: {
          Fallbacks: `${inRange(chosen('vvo_warm_start_fallbacks_total'))} / ${inRange(chosen('vvo_solves_total'))}`,
        },
      }),
    )
    .withPanel(
      stat({
        title: 'Worker restarts',
        description: "Times in the time shown that the network's worker crashed or hung, and was replaced.",
        span: 4,
        unit: 'short',
        steps: alarmFrom(1),
        queries: { Restarts: total('vvo_worker_restarts_total') },
      }),
    )
    .withPanel(
      stat({
        title: 'Bus disconnects',
        description: 'Times in the time shown that the connection to the broker was lost.',
        span: 4,
        unit: 'short',
        steps: warnFrom(1),
        queries: { Disconnects: total('vvo_bus_disconnects_total') },
      }),
    )
    .withPanel(
      lines({
        title: 'Cycles by outcome',
        description: 'Steady: solved, and nothing worth moving. Unchanged: no new data, so nothing solved.',
        span: 12,
        unit: 'cpm',
        steps: NEUTRAL,
        queries: { '{{outcome}}': `60 * ${rate(chosen('vvo_cycles_total'), 'outcome')}` },
      }),
    )
    .withPanel(
      lines({
        title: 'Iterations',
        description: 'The mean number of interior-point iterations in a cycle, by how it started.',
        span: 12,
        unit: 'none',
        decimals: 1,
        steps: warnFrom(50),
        queries: { '{{start}}': mean('vvo_solver_iterations', 'start') },
      }).min(0),
    );

const timing = (built: DashboardBuilder): DashboardBuilder =>
  built
    .withRow(row('Time'))
    .withPanel(
      lines({
        title: 'Solve time',
        description: 'The optimisation alone.',
        span: 8,
        unit: 's',
        steps: warnFrom(0.5),
        queries: spread('vvo_solve_duration_seconds'),
      }).min(0),
    )
    .withPanel(
      lines({
        title: 'Time by stage',
        description: 'The mean for each stage. Publish includes storing the state.',
        span: 8,
        unit: 's',
        steps: warnFrom(0.5),
        queries: { '{{stage}}': mean('vvo_stage_duration_seconds', 'stage') },
      }).min(0),
    )
    .withPanel(
      lines({
        title: 'End to end',
        description: "From a frame's arrival to the end of its cycle. It includes any wait for the interval to pass.",
        span: 8,
        unit: 's',
        steps: warnFrom(2.5),
        queries: spread('vvo_cycle_latency_seconds'),
      }).min(0),
    );

const measurements = (built: DashboardBuilder): DashboardBuilder =>
  built
    .withRow(row('Measurements'))
    .withPanel(
      lines({
        title: 'Frames and rejects',
        description: 'Frames taken, and the frames or single values that were refused, by cause.',
        span: 6,
        unit: 'cps',
        steps: NEUTRAL,
        queries: {
          '{{cause}}': `label_replace(${rate(chosen('vvo_frames_total'))}, "cause", "frames taken", "", "") or ${rate(chosen('vvo_rejects_total'), 'cause')} > 0`,
        },
      }).min(0),
    )
    .withPanel(
      lines({
        title: 'Frame age',
        description: 'Time since the last frame arrived, at each scrape.',
        span: 6,
        unit: 's',
        steps: warnFrom(90),
        queries: { Age: gauge(chosen('vvo_frame_age_seconds')) },
      }).min(0),
    )
    .withPanel(
      lines({
        title: 'Estimator fit',
        description:
          'The root mean square of the weighted residuals. About 1 where the meters are as good as declared and the model is right.',
        span: 6,
        unit: 'none',
        decimals: 2,
        steps: warnFrom(3),
        queries: { Fit: gauge(chosen('vvo_estimator_fit_ratio')) },
      }).min(0),
    )
    .withPanel(
      stairs({
        title: 'Measurements in the estimate',
        description: 'Those used, and those left out as gross errors or frozen.',
        span: 6,
        unit: 'none',
        decimals: 0,
        steps: NEUTRAL,
        queries: { '{{use}}': gauge(chosen('vvo_estimator_measurements'), 'use') },
      }).min(0),
    );

const processes = (built: DashboardBuilder): DashboardBuilder =>
  built
    .withRow(row('Processes'))
    .withPanel(
      timeline(
        {
          title: 'Leadership',
          description: 'Which process led the network, with its version.',
          span: 24,
          unit: 'none',
          steps: NEUTRAL,
          words: { 0: ['Not leading', 'transparent'], 1: ['Leading'] },
          queries: {
            '{{instance}}, version {{version}}': `${chosen('vvo_role', 'role="leading"')} * on (instance) group_left (version) max by (instance, version) (vvo_build_info)`,
          },
        },
        5,
      ),
    )
    .withPanel(
      lines({
        title: 'Processor',
        description: 'For all networks of the process. 100% is one core.',
        span: 6,
        unit: 'percentunit',
        steps: NEUTRAL,
        queries: { '{{instance}}': ofProcesses('rate(process_cpu_seconds_total[$__rate_interval])') },
      }).min(0),
    )
    .withPanel(
      lines({
        title: 'Memory',
        description: 'Resident memory of the process. It should level off.',
        span: 6,
        unit: 'bytes',
        steps: warnFrom(2 ** 31),
        queries: { '{{instance}}': ofProcesses('process_resident_memory_bytes') },
      }).min(0),
    )
    .withPanel(
      lines({
        title: 'Event-loop delay',
        description: 'The 99th percentile on the main thread. A long delay holds up HTTP and the renewal of leases.',
        span: 6,
        unit: 's',
        steps: warnFrom(0.25),
        queries: { '{{instance}}': ofProcesses('nodejs_eventloop_lag_p99_seconds') },
      }).min(0),
    )
    .withPanel(
      lines({
        title: 'HTTP refusals',
        description: 'Requests refused for their token, host or origin.',
        span: 6,
        unit: 'reqps',
        steps: warnFrom(0.1),
        queries: { '{{instance}}': ofProcesses('rate(vvo_http_refusals_total[$__rate_interval])') },
      }).min(0),
    );
