/** The page's script. `draw` is written into the page as text, so it may use nothing else of this file but types. */
import type UPlot from 'uplot';

export interface Line {
  readonly label: string;
  readonly colour: string;
  readonly width: number;
  readonly dash?: number[];
  readonly values: readonly (number | null)[];
}

export interface Plot {
  readonly title: string;
  /** Whole settings, drawn as stairs. */
  readonly isStepped?: boolean;
  /** One of the many plots of devices. */
  readonly isSmall?: boolean;
  readonly lines: readonly Line[];
}

export interface PageData {
  readonly hours: readonly number[];
  readonly plots: readonly Plot[];
}

/** As much of a browser as `draw` uses. */
interface Browser {
  readonly uPlot: typeof UPlot;
  readonly document: { querySelectorAll(selector: string): ArrayLike<{ readonly clientWidth: number }> };
  addEventListener(event: 'resize', listener: () => void): void;
}

export function draw(browser: Browser, { hours, plots }: PageData): void {
  const { uPlot, document } = browser;
  const holders = document.querySelectorAll('.plot');
  const isLong = hours[hours.length - 1] - hours[0] > 24;
  const clock = (hour: number): string => {
    const minutes = Math.round(60 * hour);
    const time = [Math.floor(minutes / 60) % 24, minutes % 60].map((part) => String(part).padStart(2, '0')).join(':');
    const day = `day ${Math.floor(minutes / 1440) + 1}`;
    return !isLong ? time : time === '00:00' ? day : `${day} ${time}`;
  };
  const figure = (value: number | null): string => (value === null ? '' : String(Number(value.toPrecision(5))));
  const axis = {
    stroke: '#555',
    font: '12px system-ui, sans-serif',
    grid: { stroke: '#eee', width: 1 },
    ticks: { show: false },
  };
  const hourSteps = [1 / 60, 1 / 12, 0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 168, 720, 2160];

  plots.forEach(({ lines, isStepped, isSmall }, at) => {
    const size = (): { width: number; height: number } => ({
      width: holders[at].clientWidth,
      height: isSmall ? 150 : 240,
    });
    const options: UPlot.Options = {
      ...size(),
      legend: { markers: { dash: (_: UPlot, series: number) => (lines[series - 1]?.dash ? 'dashed' : 'solid') } },
      cursor: { sync: { key: 'day' }, y: false },
      scales: { x: { time: false }, y: isStepped ? { range: (_, min, max) => [min - 0.5, max + 0.5] } : {} },
      axes: [
        { ...axis, size: 24, space: isLong ? 90 : 50, incrs: hourSteps, values: (_, ticks) => ticks.map(clock) },
        {
          ...axis,
          size: 52,
          space: 24,
          incrs: isStepped ? [1, 2, 5, 10, 20, 50] : undefined,
          values: (_, ticks) => ticks.map(figure),
        },
      ],
      series: [
        { label: 'time', value: (_, hour) => (hour === null ? '' : clock(hour)) },
        ...lines.map(
          ({ label, colour, width, dash }): UPlot.Series => ({
            label,
            stroke: colour,
            width,
            dash,
            points: { show: hours.length === 1 },
            value: (_, value) => figure(value),
            ...(isStepped ? { paths: uPlot.paths.stepped?.({ align: 1 }) } : {}),
          }),
        ),
      ],
    };
    const plot = new uPlot(options, [[...hours], ...lines.map(({ values }) => [...values])], holders[at]);
    browser.addEventListener('resize', () => plot.setSize(size()));
  });
}
