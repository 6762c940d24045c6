/** Losses and savings over time, and the last solve's convergence. */
import type { History, Picture } from './api.js';
import { byId, element, fill } from './dom.js';
import { clock, figure, powerUnit } from './format.js';
import { onThemeChange, theme } from './surface.js';

const LEGEND_PX = 32;

/** Lines differ by their dashes, not by colour. */
const LINES = [
  { colour: 'ink', style: 'solid', dash: [] },
  { colour: 'faint', style: 'dashed', dash: [5, 3] },
  { colour: 'quiet', style: 'dotted', dash: [1.5, 3] },
] as const;

type Values = readonly (number | null)[];

const TIME: Partial<uPlot.Options> & { x: uPlot.Axis; y: uPlot.Axis; value: (value: number) => string } = {
  ms: 1,
  x: {
    space: 75,
    values: (_plot, times, _axis, _space, stepMs) => times.map((time) => clock(time).slice(0, stepMs < 60_000 ? 8 : 5)),
  },
  y: { space: 28 },
  value: figure,
};

const ITERATIONS: typeof TIME = {
  scales: {
    x: { time: false, range: (_plot, first, last) => [first - 0.2, Math.max(last, first + 1) + 0.2] },
    y: { range: (_plot, min, max) => [Math.floor(min ?? -9) - 0.5, Math.ceil(max ?? 0) + 0.5] },
  },
  x: { incrs: [1, 2, 5, 10, 20, 50, 100] },
  y: { space: 24, incrs: [1, 2, 3, 4, 5, 10], values: (_plot, powers) => powers.map((each) => `1e${each}`) },
  value: (exponent) => (10 ** exponent).toExponential(0),
};

class Chart {
  readonly #plot: uPlot;
  readonly #empty: HTMLElement;

  constructor(id: string, labels: readonly string[], kind: typeof TIME, whyEmpty: string) {
    const { x, y, value, ...options } = kind;
    const parent = byId(id);
    const axis: uPlot.Axis = {
      font: theme().font,
      stroke: () => theme().quiet,
      ticks: { show: false },
      grid: { stroke: () => theme().rule, width: 1 },
    };
    const series = labels.map((label, index): uPlot.Series => {
      const { colour, dash } = LINES[index];
      return {
        label,
        stroke: () => theme()[colour],
        width: 1.5,
        dash: dash.map((length) => length * devicePixelRatio),
        points: { show: kind === ITERATIONS, size: 5, fill: () => theme()[colour] },
        // With no cursor on the chart, the legend gives the latest value.
        value: (plot, at: number | null, line, cursor) => {
          const shown = cursor === null ? plot.data[line]?.at(-1) : at;
          return typeof shown === 'number' ? value(shown) : '–';
        },
      };
    });
    this.#plot = new uPlot(
      {
        ...options,
        width: 300,
        height: 150,
        padding: [6, 22, 0, 4],
        cursor: { y: false, drag: { x: false, y: false } },
        legend: { markers: { width: 1, dash: (_plot, line) => LINES[line - 1]?.style ?? 'solid' } },
        axes: [
          { ...axis, ...x, size: 24, grid: { show: false } },
          { ...axis, ...y, size: 48 },
        ],
        series: [{ class: 'unseen' }, ...series],
      },
      [[], ...labels.map(() => [])],
      parent,
    );
    this.#empty = parent.appendChild(element('p', 'empty', whyEmpty));
    new ResizeObserver(() => {
      if (parent.clientWidth > 0)
        this.#plot.setSize({ width: parent.clientWidth, height: parent.clientHeight - LEGEND_PX });
    }).observe(parent);
    onThemeChange(() => this.#plot.redraw(true, true));
  }

  show(x: readonly number[], lines: readonly Values[]): void {
    this.#empty.hidden = lines.some((line) => line.some((value) => value !== null));
    this.#plot.setData([x, ...lines] as uPlot.AlignedData);
  }
}

export class Charts {
  readonly #losses = new Chart('losses', ['Now', 'After commands'], TIME, 'No estimate yet.');
  readonly #savings = new Chart('savings', ['In demand', 'In losses'], TIME, 'Savings count while controlling.');
  readonly #convergence = new Chart('convergence', ['Primal', 'Dual', 'μ'], ITERATIONS, 'No iterations to show.');

  showHistory(history?: History): void {
    const showPowers = (chart: Chart, title: string, linesMw: readonly (Values | undefined)[]): void => {
      const { unit, perMw } = powerUnit(Math.max(0, ...linesMw.flat().map((mw) => Math.abs(mw ?? 0))));
      fill(byId(title).lastElementChild as Element, unit);
      const lines = linesMw.map((line = []) => line.map((mw) => (mw === null ? null : mw * perMw)));
      chart.show(history?.time_ms ?? [], lines);
    };
    showPowers(this.#losses, 'losses-title', [history?.losses_mw, history?.optimised_losses_mw]);
    showPowers(this.#savings, 'savings-title', [
      history?.estimated_demand_saved_mw,
      history?.estimated_losses_saved_mw,
    ]);
  }

  /** A stepped solve is several runs, each counted from its own start, so the rows are numbered afresh. */
  showTrace(trace: Picture['trace']): void {
    const columns = ['primal_residual', 'dual_residual', 'mu'] as const;
    this.#convergence.show(
      trace.map((_row, index) => index),
      columns.map((column) => trace.map((row) => (row[column] > 0 ? Math.log10(row[column]) : null))),
    );
  }
}
