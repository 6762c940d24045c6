/** The kinds of panel that the dashboards use. None can be made without a description, a unit and thresholds. */
import * as common from '@grafana/grafana-foundation-sdk/common';
import * as dashboard from '@grafana/grafana-foundation-sdk/dashboard';
import { DataqueryBuilder, PromQueryFormat } from '@grafana/grafana-foundation-sdk/prometheus';
import { PanelBuilder as StatBuilder } from '@grafana/grafana-foundation-sdk/stat';
import { PanelBuilder as TimelineBuilder } from '@grafana/grafana-foundation-sdk/statetimeline';
import { PanelBuilder as TableBuilder } from '@grafana/grafana-foundation-sdk/table';
import { PanelBuilder as TimeseriesBuilder } from '@grafana/grafana-foundation-sdk/timeseries';

// biome-ignore lint/suspicious/noTemplateCurlyInString: Grafana fills this in
export const DATASOURCE = { type: 'prometheus', uid: '${datasource}' };

export const NORMAL = '#6e7b88';

/** The colour below the first step, then each step's value and colour. */
export type Steps = readonly [base: string, ...steps: (readonly [from: number, colour: string])[]];

/** For a figure of which no value is a fault. */
export const NEUTRAL: Steps = ['text'];
export const warnFrom = (value: number): Steps => ['text', [value, 'orange']];
export const alarmFrom = (value: number): Steps => ['text', [value, 'red']];
export const warnBelow = (value: number): Steps => ['orange', [value, 'text']];

/** Words for the values of a figure, each with a colour if it is abnormal. */
export type Words = Readonly<Record<number, readonly [text: string, colour?: string]>>;

interface Field {
  readonly unit: string;
  readonly steps: Steps;
  readonly decimals?: number;
  readonly words?: Words;
}

interface Frame {
  readonly title: string;
  readonly description: string;
  /** Of Grafana's 24 columns. */
  readonly span: number;
}

export interface Panel extends Frame, Field {
  /** PromQL, by legend. */
  readonly queries: Readonly<Record<string, string>>;
}

export interface Column extends Field {
  readonly title: string;
  readonly query: string;
}

const thresholdsOf = ([base, ...steps]: Steps): dashboard.ThresholdsConfigBuilder =>
  new dashboard.ThresholdsConfigBuilder()
    .mode(dashboard.ThresholdsMode.Absolute)
    .steps([{ value: null, color: base }, ...steps.map(([value, color]) => ({ value, color }))]);

function mappingsOf(words?: Words, normal = 'text'): dashboard.ValueMapping[] {
  if (!words) return [];
  const options = Object.entries(words).map(([value, [text, color = normal]], index) => [
    value,
    { text, color, index },
  ]);
  return [{ type: dashboard.MappingType.ValueToText, options: Object.fromEntries(options) }];
}

const query = (expr: string, index: number): DataqueryBuilder =>
  new DataqueryBuilder()
    .datasource(DATASOURCE)
    .expr(expr)
    .refId(String.fromCharCode(65 + index));

type Builder = StatBuilder | TimelineBuilder | TableBuilder | TimeseriesBuilder;

function framed<Kind extends Builder>(builder: Kind, panel: Frame & Field, height: number): Kind {
  builder.title(panel.title).description(panel.description).datasource(DATASOURCE).span(panel.span).height(height);
  builder.unit(panel.unit).thresholds(thresholdsOf(panel.steps));
  if (panel.decimals !== undefined) builder.decimals(panel.decimals);
  return builder;
}

const targetsOf = ({ queries }: Panel): DataqueryBuilder[] =>
  Object.entries(queries).map(([legend, expr], index) => query(expr, index).legendFormat(legend));

const colouring = (mode: dashboard.FieldColorModeId): dashboard.FieldColorBuilder =>
  new dashboard.FieldColorBuilder().mode(mode);

/** The value now. It is an instant query, so that a controller that has gone shows no data, and not its last state. */
export function stat(panel: Panel): StatBuilder {
  return framed(new StatBuilder(), panel, 4)
    .targets(targetsOf(panel).map((target) => target.instant()))
    .mappings(mappingsOf(panel.words))
    .colorScheme(colouring(dashboard.FieldColorModeId.Thresholds))
    .colorMode(common.BigValueColorMode.Value)
    .graphMode(common.BigValueGraphMode.None)
    .reduceOptions(new common.ReduceDataOptionsBuilder().calcs(['lastNotNull']));
}

export function lines(panel: Panel): TimeseriesBuilder {
  const { Dashed, Off } = common.GraphThresholdsStyleMode;
  return framed(new TimeseriesBuilder(), panel, 8)
    .targets(targetsOf(panel).map((target) => target.range()))
    .colorScheme(colouring(dashboard.FieldColorModeId.PaletteClassic))
    .lineWidth(1)
    .showPoints(common.VisibilityMode.Never)
    .thresholdsStyle(new common.GraphThresholdsStyleConfigBuilder().mode(panel.steps.length > 1 ? Dashed : Off))
    .tooltip(
      new common.VizTooltipOptionsBuilder().mode(common.TooltipDisplayMode.Multi).sort(common.SortOrder.Descending),
    )
    .legend(
      new common.VizLegendOptionsBuilder()
        .showLegend(true)
        .displayMode(common.LegendDisplayMode.List)
        .placement(common.LegendPlacement.Bottom),
    );
}

/** For figures that move in whole steps. */
export const stairs = (panel: Panel): TimeseriesBuilder =>
  lines(panel).lineInterpolation(common.LineInterpolation.StepAfter);

export function timeline(panel: Panel, height = 8): TimelineBuilder {
  // With the thresholds colouring, this panel would show ranges in place of the words.
  return framed(new TimelineBuilder(), panel, height)
    .targets(targetsOf(panel).map((target) => target.range()))
    .mappings(mappingsOf(panel.words, NORMAL))
    .colorScheme(colouring(dashboard.FieldColorModeId.Fixed).fixedColor(NORMAL))
    .mergeValues(true)
    .showValue(common.VisibilityMode.Auto)
    .legend(new common.VizLegendOptionsBuilder().showLegend(false));
}

/** A row for each value of the label `key`. Each column's query must keep that label and no other. */
export function table(frame: Frame, key: string, columns: readonly Column[], height: number): TableBuilder {
  const targets = columns.map((column, index) => query(column.query, index).instant().format(PromQueryFormat.Table));
  const renameByName = Object.fromEntries(
    columns.map(({ title }, index) => [`Value #${targets[index].build().refId}`, title]),
  );
  const builder = framed(new TableBuilder(), { ...frame, unit: 'none', steps: NEUTRAL }, height)
    .targets(targets)
    .noValue('–')
    .withTransformation({ id: 'merge', options: {} })
    .withTransformation({
      id: 'organize',
      options: { excludeByName: { Time: true }, indexByName: { [key]: 0 }, renameByName },
    });
  for (const { title, unit, steps, decimals, words } of columns) {
    builder.overrideByName(title, [
      { id: 'unit', value: unit },
      { id: 'thresholds', value: thresholdsOf(steps).build() },
      { id: 'mappings', value: mappingsOf(words) },
      { id: 'custom.cellOptions', value: { type: 'color-text' } },
      ...(decimals === undefined ? [] : [{ id: 'decimals', value: decimals }]),
    ]);
  }
  return builder;
}
