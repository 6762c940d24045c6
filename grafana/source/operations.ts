import type { DashboardBuilder } from '@grafana/grafana-foundation-sdk/dashboard';
import {
  board,
  chosen,
  energySavedKwh,
  gauge,
  MODE,
  networkVariable,
  rate,
  row,
  STATE,
  VOLTAGE_STEPS,
} from './board.js';
import { alarmFrom, lines, NEUTRAL, stairs, stat, table, timeline, warnBelow, warnFrom } from './panels.js';

const IS_ESTIMATE =
  "It is the model's estimate, against the settings at which control began, and counts only while controlling.";

export function operations(): DashboardBuilder {
  const made = board(
    'vvo-operations',
    'Volt/VAR operations',
    'One network: is it in control, are voltages in band, what is it saving, and what moved.',
  );
  return [control, voltages, savings, moves].reduce((built, add) => add(built), made.withVariable(networkVariable()));
}

const control = (built: DashboardBuilder): DashboardBuilder =>
  built
    .withRow(row('Is it in control?'))
    .withPanel(
      stat({
        title: 'State',
        description: 'Only while controlling do commands go to the field. Holding means that a fault has stopped them.',
        span: 4,
        unit: 'none',
        steps: NEUTRAL,
        words: STATE.words,
        queries: { State: STATE.query(chosen) },
      }),
    )
    .withPanel(
      stat({
        title: 'Mode',
        description: 'What the operator has asked for.',
        span: 4,
        unit: 'none',
        steps: NEUTRAL,
        words: MODE.words,
        queries: { Mode: MODE.query(chosen) },
      }),
    )
    .withPanel(
      stat({
        title: 'Alarms',
        description: "Alarms that stand now. The console gives each one's point and cause.",
        span: 4,
        unit: 'none',
        steps: warnFrom(1),
        queries: { Alarms: `sum(${gauge(chosen('vvo_alarms'), 'code')})` },
      }),
    )
    .withPanel(
      stat({
        title: 'Limits not kept',
        description: 'Voltage, current and reactive limits that are violated now.',
        span: 4,
        unit: 'none',
        steps: alarmFrom(1),
        queries: { Violations: gauge(chosen('vvo_violations')) },
      }),
    )
    .withPanel(
      stat({
        title: 'Message bus',
        description: "Whether the network's leader is connected to the broker.",
        span: 4,
        unit: 'none',
        steps: ['red', [1, 'text']],
        words: { 0: ['Down', 'red'], 1: ['Connected'] },
        queries: { Bus: gauge(chosen('vvo_bus_connected')) },
      }),
    )
    .withPanel(
      stat({
        title: 'Frame age',
        description: 'Time since the last measurements arrived.',
        span: 4,
        unit: 's',
        decimals: 1,
        steps: ['text', [90, 'orange'], [180, 'red']],
        queries: { Age: gauge(chosen('vvo_frame_age_seconds')) },
      }),
    )
    .withPanel(
      timeline(
        {
          title: 'State over time',
          description: 'When the controller was in control.',
          span: 12,
          unit: 'none',
          steps: NEUTRAL,
          words: STATE.words,
          queries: { State: STATE.query(chosen) },
        },
        6,
      ),
    )
    .withPanel(
      stairs({
        title: 'Alarms by code',
        description: 'How many alarms stood, and of which codes. The runbook explains each code.',
        span: 12,
        unit: 'none',
        decimals: 0,
        steps: warnFrom(1),
        queries: {
          '{{code}}': `${gauge(chosen('vvo_alarms'), 'code')} > 0 or label_replace(sum(${gauge(chosen('vvo_alarms'), 'code')}), "code", "all", "", "")`,
        },
      })
        .height(6)
        .min(0),
    );

const voltages = (built: DashboardBuilder): DashboardBuilder =>
  built
    .withRow(row('Are voltages in band?'))
    .withPanel(
      lines({
        title: 'Voltage range',
        description:
          'The lowest and highest voltage at any bus, or at any load of a feeder, beside the limits that most of them have.',
        span: 16,
        unit: 'suffix: pu',
        decimals: 3,
        steps: VOLTAGE_STEPS,
        queries: {
          Highest: gauge(chosen('vvo_voltage_ratio', 'extreme="max"')),
          Lowest: gauge(chosen('vvo_voltage_ratio', 'extreme="min"')),
          'Limit, {{extreme}}': gauge(chosen('vvo_voltage_limit_ratio'), 'extreme'),
        },
      }).overrideByQuery('C', [
        { id: 'color', value: { mode: 'fixed', fixedColor: 'text' } },
        { id: 'custom.lineStyle', value: { fill: 'dash', dash: [6, 6] } },
      ]),
    )
    .withPanel(
      stairs({
        title: 'Limits not kept',
        description:
          'Each bus, branch and generator against its own limits. A short spell after a change of load is usual.',
        span: 8,
        unit: 'none',
        decimals: 0,
        steps: alarmFrom(1),
        queries: { Violations: gauge(chosen('vvo_violations')) },
      }).min(0),
    );

const savings = (built: DashboardBuilder): DashboardBuilder =>
  built
    .withRow(row('What is it saving?'))
    .withPanel(
      lines({
        title: 'Losses',
        description: "Active losses as estimated now, and once the cycle's commands or advice are carried out.",
        span: 10,
        unit: 'watt',
        steps: NEUTRAL,
        queries: { '{{stage}}': gauge(chosen('vvo_losses_watts'), 'stage') },
      }),
    )
    .withPanel(
      lines({
        title: 'Estimated power saved',
        description: `In losses, and in demand, which is losses and loads together. ${IS_ESTIMATE} Clearing a violation can cost power.`,
        span: 10,
        unit: 'watt',
        steps: warnBelow(0),
        queries: { 'In {{quantity}}': gauge(chosen('vvo_estimated_power_saved_watts'), 'quantity') },
      }),
    )
    .withPanel(
      stat({
        title: 'Estimated energy saved',
        description: `Over the time shown, net of what control cost. ${IS_ESTIMATE}`,
        span: 4,
        unit: 'kwatth',
        decimals: 1,
        steps: warnBelow(0),
        queries: { 'In demand': energySavedKwh(chosen, 'demand'), 'In losses': energySavedKwh(chosen, 'losses') },
      }).height(8),
    );

const byDevice = (metric: string, ...matchers: string[]): string => gauge(chosen(metric, ...matchers), 'device');

const moves = (built: DashboardBuilder): DashboardBuilder =>
  built
    .withRow(row('What moved?'))
    .withPanel(
      stairs({
        title: 'Taps and capacitors',
        description: 'Tap positions, and the steps of capacitors and reactors that are in, as read back.',
        span: 12,
        unit: 'none',
        decimals: 0,
        steps: NEUTRAL,
        queries: { '{{device}}': byDevice('vvo_device_setting', 'device=~".+/(position|steps)"') },
      }),
    )
    .withPanel(
      stairs({
        title: 'Voltage and reactive setpoints',
        description: "Generators' voltage setpoints in pu, and inverters' reactive power in Mvar.",
        span: 12,
        unit: 'suffix: pu',
        decimals: 3,
        steps: NEUTRAL,
        queries: { '{{device}}': byDevice('vvo_device_setting', 'device!~".+/(position|steps)"') },
      }).overrideByRegexp('.*_mvar', [{ id: 'unit', value: 'suffix: Mvar' }]),
    )
    .withPanel(
      lines({
        title: 'Commands',
        description: 'Each counts as sent or advised, and again when it is confirmed, retried, failed or abandoned.',
        span: 8,
        unit: 'cpm',
        steps: NEUTRAL,
        queries: { '{{outcome}}': `60 * ${rate(chosen('vvo_commands_total'), 'outcome')}` },
      }),
    )
    .withPanel(
      stairs({
        title: 'Devices by status',
        description: 'How many devices could be commanded, and why the others could not.',
        span: 8,
        unit: 'none',
        decimals: 0,
        steps: NEUTRAL,
        queries: { '{{status}}': `${gauge(chosen('vvo_devices'), 'status')} > 0` },
      }).min(0),
    )
    .withPanel(
      table(
        {
          title: 'Switching budgets',
          description:
            'Tap steps and capacitor operations in the last 24 hours, and how many are left. A spent budget yields only to clearing a violation.',
          span: 8,
        },
        'device',
        [
          { title: 'Used', unit: 'none', steps: NEUTRAL, query: byDevice('vvo_device_operations') },
          {
            title: 'Left',
            unit: 'none',
            steps: ['red', [1, 'orange'], [3, 'text']],
            query: byDevice('vvo_device_budget_remaining'),
          },
        ],
        8,
      ),
    );
