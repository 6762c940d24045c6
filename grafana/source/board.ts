/** What the dashboards have in common: their frame, and the figures that more than one shows. */
import * as dashboard from '@grafana/grafana-foundation-sdk/dashboard';
import { DATASOURCE, type Steps, type Words } from './panels.js';

export function board(uid: string, title: string, description: string): dashboard.DashboardBuilder {
  const others = new dashboard.DashboardLinkBuilder('Volt/VAR')
    .type(dashboard.DashboardLinkType.Dashboards)
    .tags(['vvo']);
  return new dashboard.DashboardBuilder(title)
    .uid(uid)
    .description(description)
    .tags(['vvo'])
    .readonly()
    .refresh('5s')
    .time({ from: 'now-15m', to: 'now' })
    .tooltip(dashboard.DashboardCursorSync.Crosshair)
    .link(others.includeVars(true).keepTime(true))
    .withVariable(new dashboard.DatasourceVariableBuilder('datasource').label('Data source').type('prometheus'));
}

export function networkVariable(): dashboard.QueryVariableBuilder {
  return new dashboard.QueryVariableBuilder('network')
    .label('Network')
    .datasource(DATASOURCE)
    .query('label_values(vvo_role, network)')
    .refresh(dashboard.VariableRefresh.OnTimeRangeChanged)
    .sort(dashboard.VariableSort.AlphabeticalAsc);
}

export const row = (title: string): dashboard.RowBuilder => new dashboard.RowBuilder(title);

/** A selector for the chosen network. */
export const chosen = (metric: string, ...matchers: string[]): string =>
  `${metric}{${['network="$network"', ...matchers].join(', ')}}`;

/** A selector for every network. */
export const every = (metric: string, ...matchers: string[]): string =>
  matchers.length > 0 ? `${metric}{${matchers.join(', ')}}` : metric;

export type Selector = typeof chosen;

/** Only the leader has a network's gauges, so the greatest over the replicas is the leader's. */
export const gauge = (selector: string, by = 'network'): string => `max by (${by}) (${selector})`;

export const rate = (selector: string, by = 'network'): string =>
  `sum by (${by}) (rate(${selector}[$__rate_interval]))`;

export const inRange = (selector: string, by = 'network'): string => `sum by (${by}) (increase(${selector}[$__range]))`;

export function energySavedKwh(of: Selector, quantity: 'losses' | 'demand'): string {
  const joules = (way: string): string =>
    inRange(of(`vvo_estimated_energy_${way}_joules_total`, `quantity="${quantity}"`));
  return `(${joules('saved')} - ${joules('added')}) / 3.6e6`;
}

/** Turns a gauge that is 1 for one value of `label` into a number with words. 0 is for a network that nobody leads. */
function coded(
  label: string,
  values: Readonly<Record<string, Words[number]>>,
): { query(of: Selector): string; words: Words } {
  const terms = (of: Selector): string[] =>
    Object.keys(values).map(
      (value, index) => `${index + 1} * ${gauge(`${of(`vvo_${label}`, `${label}="${value}"`)} == 1`)}`,
    );
  return {
    query: (of) => [...terms(of), `0 * ${gauge(of('vvo_role'))}`].join(' or '),
    words: { ...[['No leader', 'red'] as const, ...Object.values(values)] },
  };
}

export const STATE = coded('state', {
  controlling: ['Controlling'],
  advising: ['Advising'],
  off: ['Off'],
  waiting: ['Waiting', 'orange'],
  holding: ['Holding', 'red'],
});

export const MODE = coded('mode', { automatic: ['Automatic'], advisory: ['Advisory'], off: ['Off'] });

/** Beyond what any network allows. A network's own limits differ by bus, and show as violations. */
export const VOLTAGE_STEPS: Steps = ['red', [0.9, 'text'], [1.105, 'red']];
