/** Losses and savings over time, and the last solve's convergence. */
import type { History, Picture } from './api.js';
import { byId, element, fill } from './dom.js';
import { clock, figure, powerUnit } from './format.js';
import { onThemeChange, theme } from './surface.js';

const HEIGHT_PX = 154;
const SAME_MW = 1e-5;

const NO_HISTORY: History = {
  time_ms: [],
  losses_mw: [],
  optimised_losses_mw: [],
  estimated_losses_saved_mw: [],
  estimated_demand_saved_mw: [],
};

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
      const { colour, style, dash } = LINES[index];
      return {
        label,
        class: style,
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
        height: HEIGHT_PX,
        padding: [6, 22, 0, 4],
        cursor: { y: false, drag: { x: false, y: false } },
        legend: { markers: { width: 0 } },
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
      if (parent.clientWidth > 0) this.#plot.setSize({ width: parent.clientWidth, height: HEIGHT_PX });
    }).observe(parent);
    onThemeChange(() => this.#plot.redraw(true, true));
  }

  show(x: readonly number[], lines: readonly Values[]): void {
    const hasData = lines.map((line) => line.some((value) => value !== null));
    this.#empty.hidden = hasData.includes(true);
    const keys = this.#plot.root.querySelectorAll<HTMLElement>('.u-series');
    for (const [line, has] of hasData.entries()) keys[line + 1].hidden = !has;
    this.#plot.setData([x, ...lines] as uPlot.AlignedData);
  }
}

export class Charts {
  readonly #losses = new Chart('losses', ['Now', 'At the first settings', 'As advised'], TIME, 'No estimate yet.');
  readonly #savings = new Chart('savings', ['In demand', 'In losses'], TIME, 'Savings count while controlling.');
  readonly #convergence = new Chart('convergence', ['Primal', 'Dual', 'μ'], ITERATIONS, 'No iterations to show.');

  showHistory(history: History = NO_HISTORY): void {
    const { losses_mw: losses, estimated_losses_saved_mw: saved, estimated_demand_saved_mw: demandSaved } = history;
    const showPowers = (chart: Chart, title: string, linesMw: readonly Values[]): void => {
      const { unit, perMw } = powerUnit(Math.max(0, ...linesMw.flat().map((mw) => Math.abs(mw ?? 0))));
      fill(byId(title).lastElementChild as Element, unit);
      const lines = linesMw.map((line) => line.map((mw) => (mw === null ? null : mw * perMw)));
      chart.show(history.time_ms, lines);
    };
    const atStart = saved.map((mw, index) => (mw === null ? null : mw + (losses[index] ?? 0)));
    const advised = history.optimised_losses_mw.map((mw, index) => (saved[index] === null ? mw : null));
    showPowers(this.#losses, 'losses-title', [losses, atStart, advised]);
    // Where no load depends on voltage, the two savings are one.
    const differ = demandSaved.some((mw, index) => Math.abs((mw ?? 0) - (saved[index] ?? 0)) > SAME_MW);
    showPowers(this.#savings, 'savings-title', [demandSaved, differ ? saved : saved.map(() => null)]);
  }

  /** A stepped solve is several runs. Each goes on from where the one before ended, after a gap in the lines. */
  showTrace(trace: Picture['trace']): void {
    const points: { at: number; row?: Picture['trace'][number] }[] = [];
    let start = 0;
    for (const [index, row] of trace.entries()) {
      if (index > 0 && row.iteration <= trace[index - 1].iteration) {
        start = points[points.length - 1].at + 1e-6 - row.iteration;
        points.push({ at: start + row.iteration });
      }
      points.push({ at: start + row.iteration, row });
    }
    const columns = ['primal_residual', 'dual_residual', 'mu'] as const;
    this.#convergence.show(
      points.map(({ at }) => at),
      columns.map((column) => points.map(({ row }) => (row && row[column] > 0 ? Math.log10(row[column]) : null))),
    );
  }
}
