import type { DashboardBuilder } from '@grafana/grafana-foundation-sdk/dashboard';
import { board, energySavedKwh, every, gauge, MODE, STATE, VOLTAGE_STEPS } from './board.js';
import { alarmFrom, type Column, lines, NEUTRAL, stat, table, timeline, warnBelow, warnFrom } from './panels.js';

const POWER_SAVED = gauge('vvo_estimated_power_saved_watts{quantity="demand"}');

const COLUMNS: readonly Column[] = [
  { title: 'State', unit: 'none', steps: NEUTRAL, words: STATE.words, query: STATE.query(every) },
  { title: 'Mode', unit: 'none', steps: NEUTRAL, words: MODE.words, query: MODE.query(every) },
  {
    title: 'Alarms',
    unit: 'none',
    steps: warnFrom(1),
    query: `sum by (network) (${gauge('vvo_alarms', 'network, code')})`,
  },
  { title: 'Limits not kept', unit: 'none', steps: alarmFrom(1), query: gauge('vvo_violations') },
  {
    title: 'Lowest',
    unit: 'suffix: pu',
    decimals: 3,
    steps: VOLTAGE_STEPS,
    query: gauge('vvo_voltage_ratio{extreme="min"}'),
  },
  {
    title: 'Highest',
    unit: 'suffix: pu',
    decimals: 3,
    steps: VOLTAGE_STEPS,
    query: gauge('vvo_voltage_ratio{extreme="max"}'),
  },
  { title: 'Losses', unit: 'watt', steps: NEUTRAL, query: gauge('vvo_losses_watts{stage="present"}') },
  { title: 'Estimated saving', unit: 'watt', steps: warnBelow(0), query: POWER_SAVED },
  {
    title: 'Least budget left',
    unit: 'none',
    steps: warnBelow(1),
    query: 'min by (network) (vvo_device_budget_remaining)',
  },
  { title: 'Frame age', unit: 's', decimals: 1, steps: warnFrom(90), query: gauge('vvo_frame_age_seconds') },
];

// biome-ignore lint/suspicious/noTemplateCurlyInString: Grafana fills these in
const OPERATIONS_URL = '/d/vvo-operations?var-network=${__value.raw}&${datasource:queryparam}&${__url_time_range}';

export function fleet(): DashboardBuilder {
  const networks = `count(${gauge('vvo_role')})`;
  const isServed = gauge('vvo_state{state=~"controlling|advising|off"}');
  return board('vvo-fleet', 'Volt/VAR fleet', 'Every network, with a row for each.')
    .withPanel(
      stat({
        title: 'Networks',
        description: 'Those that any process is configured with.',
        span: 4,
        unit: 'none',
        steps: NEUTRAL,
        queries: { Networks: networks },
      }),
    )
    .withPanel(
      stat({
        title: 'Controlling',
        description: 'Networks to which commands go.',
        span: 4,
        unit: 'none',
        steps: NEUTRAL,
        queries: { Controlling: `sum(${gauge('vvo_state{state="controlling"}')})` },
      }),
    )
    .withPanel(
      stat({
        title: 'Not served',
        description: 'Networks that are holding, waiting for data, or without a leader.',
        span: 4,
        unit: 'none',
        steps: alarmFrom(1),
        queries: { 'Not served': `${networks} - (sum(${isServed}) or vector(0))` },
      }),
    )
    .withPanel(
      stat({
        title: 'Out of limits',
        description: 'Networks in which a limit is not kept now.',
        span: 4,
        unit: 'none',
        steps: alarmFrom(1),
        queries: { 'Out of limits': `sum(${gauge('vvo_violations')} > bool 0)` },
      }),
    )
    .withPanel(
      stat({
        title: 'Estimated power saved',
        description: "In demand, now, by the models' estimates.",
        span: 4,
        unit: 'watt',
        steps: warnBelow(0),
        queries: { Power: `sum(${POWER_SAVED})` },
      }),
    )
    .withPanel(
      stat({
        title: 'Estimated energy saved',
        description: "In demand, over the time shown, by the models' estimates.",
        span: 4,
        unit: 'kwatth',
        decimals: 1,
        steps: warnBelow(0),
        queries: { Energy: `sum(${energySavedKwh(every, 'demand')})` },
      }),
    )
    .withPanel(
      table(
        { title: 'Networks', description: 'Each network now. Its name leads to its operations dashboard.', span: 24 },
        'network',
        COLUMNS,
        9,
      ).overrideByName('network', [{ id: 'links', value: [{ title: 'Operations', url: OPERATIONS_URL }] }]),
    )
    .withPanel(
      timeline({
        title: 'State over time',
        description: 'When each network was in control.',
        span: 12,
        unit: 'none',
        steps: NEUTRAL,
        words: STATE.words,
        queries: { '{{network}}': STATE.query(every) },
      }),
    )
    .withPanel(
      lines({
        title: 'Estimated power saved',
        description: "In demand, for each network, by its model's estimate.",
        span: 12,
        unit: 'watt',
        steps: warnBelow(0),
        queries: { '{{network}}': POWER_SAVED },
      }),
    );
}
