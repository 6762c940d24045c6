/** What the page plots. */
import { isStepped, type Network } from '../../network/model.js';
import { voltageBands } from '../../vvo/limits.js';
import type { OptimiserOptions } from '../../vvo/types.js';
import { movedDevices, SCENARIO_NAMES } from '../summary.js';
import type { Course, Scenario, Study } from '../types.js';
import type { Line, Plot } from './draw.js';

type Values = Line['values'];

/** Told apart by dash and weight as well as by colour. Later ones are drawn on top. */
const STYLES: Readonly<Record<Scenario, Omit<Line, 'label' | 'values'>>> = {
  bound: { colour: '#9fdcc4', width: 5 },
  none: { colour: '#8c8c8c', width: 1.25, dash: [2, 3] },
  local: { colour: '#d98200', width: 1.5, dash: [7, 3] },
  vvo: { colour: '#0b5cad', width: 1.75 },
};
const DRAWN = Object.keys(STYLES) as Scenario[];
const CONTROLLED = DRAWN.filter((scenario) => scenario !== 'none');
const LIMIT_STYLE = { colour: '#c62828', width: 1, dash: [12, 4] };
const MOST_DEVICE_PLOTS = 24;

export function networkPlots(network: Network, study: Study, options: OptimiserOptions): Plot[] {
  const { local } = study.outcomes;
  const bands = voltageBands(network, options);
  // One line can stand for the limits only where all the service voltages share it.
  const limit = (side: 'min' | 'max'): Line[] => {
    const limits = new Set(
      bands[side].filter((_, at) => network.voltageLimits[at].service && bands.min[at] < bands.max[at]),
    );
    const [value] = limits;
    const isDrawn = limits.size === 1 && value > 0 && value < Infinity;
    return isDrawn ? [{ ...LIMIT_STYLE, label: 'limit', values: study.hours.map(() => value) }] : [];
  };
  const savedIn = options.objective === 'energy' ? 'demandMw' : 'lossesMw';
  const savedLines = linesOf(
    study,
    (course) => course[savedIn].map((mw, at) => (mw === null ? null : (local.course[savedIn][at] ?? 0) - mw)),
    CONTROLLED,
  );
  return [
    powerPlot(`${savedIn === 'demandMw' ? 'Power' : 'Losses'} saved against local control`, savedLines),
    powerPlot(
      'Power taken by loads and losses',
      linesOf(study, ({ demandMw }) => demandMw),
    ),
    powerPlot(
      'Losses',
      linesOf(study, ({ lossesMw }) => lossesMw),
    ),
    { title: 'Lowest voltage, pu', lines: [...linesOf(study, ({ minVoltagePu }) => minVoltagePu), ...limit('min')] },
    { title: 'Highest voltage, pu', lines: [...linesOf(study, ({ maxVoltagePu }) => maxVoltagePu), ...limit('max')] },
  ];
}

export function devicePlots(network: Network, study: Study): Plot[] {
  return movedDevices(network, study)
    .slice(0, MOST_DEVICE_PLOTS)
    .map((device) => ({
      title: network.devices[device].point,
      isStepped: isStepped(network.devices[device]),
      isSmall: true,
      lines: linesOf(study, ({ settings }) => settings[device], CONTROLLED),
    }));
}

function linesOf({ outcomes }: Study, pick: (course: Course) => Values, drawn = DRAWN): Line[] {
  return drawn.map((one) => ({ ...STYLES[one], label: SCENARIO_NAMES[one], values: pick(outcomes[one].course) }));
}

/** In kW where no value reaches 1 MW. */
function powerPlot(title: string, lines: readonly Line[]): Plot {
  if (lines.some(({ values }) => values.some((mw) => Math.abs(mw ?? 0) >= 1))) return { title: `${title}, MW`, lines };
  const inKw = lines.map((line) => ({ ...line, values: line.values.map((mw) => mw && 1000 * mw) }));
  return { title: `${title}, kW`, lines: inKw };
}
