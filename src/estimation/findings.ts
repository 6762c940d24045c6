/** What a fit has found wrong, in words and in the points' own units. */
import type { BadDataSearch } from './bad-data.js';
import type { Meter } from './meters.js';
import type { EstimationProblem, Setting } from './problem.js';
import type { BadMeasurement } from './types.js';

/** A dead node does not read above this, in pu. */
const LIVE_VOLTAGE_PU = 0.5;
/** An element whose admittance is off by more than this share is not the one in the model. */
const MAX_ELEMENT_ERROR = 0.7;

export function figure(value: number): string {
  return String(Number(value.toPrecision(4)));
}

function describe(point: string, cause: BadMeasurement['cause'], value: number, expected: number): BadMeasurement {
  const verb = cause === 'frozen' ? 'is frozen at' : 'reads';
  const message = `${point} ${verb} ${figure(value)}, but the other measurements put it at ${figure(expected)}`;
  return { point, cause, value, expected, message };
}

/** The meters, and the read-backs, that the search left out. */
export function omittedMeasurements(
  { equations: { network } }: Setting,
  problem: EstimationProblem,
  search: BadDataSearch,
): BadMeasurement[] {
  const { fit } = problem;
  const found = new Map<string, BadMeasurement>();
  for (const [row, cause] of search.omitted) {
    const meter = problem.meterAt(row);
    const device = problem.deviceAt(row);
    if (meter) {
      const { point, value } = meter.reading;
      found.set(point.name, describe(point.name, cause, value, fit.value[row] * meter.scale));
    } else if (device >= 0) {
      const { point } = network.devices[device];
      found.set(point, describe(point, cause, fit.target[row], fit.value[row]));
    }
  }
  return [...found.values()];
}

/**
 * The meters that have seen voltage or flow, since the last switching, where the switch states allow none, and how
 * many there agree with the states. `wasLive` marks the nodes that the model itself feeds.
 */
export function signsOfLife(
  { states }: Setting,
  { meters, energised }: EstimationProblem,
  wasLive: Uint8Array,
): { contrary: BadMeasurement[]; agreeing: number } {
  const showsLife = ({ reading: { point, value }, scale, leastSize }: Meter): boolean | undefined => {
    if (point.type === 'flow') return Math.abs(value / scale) > leastSize;
    return point.type === 'voltage' && wasLive[point.from] ? value > LIVE_VOLTAGE_PU : undefined;
  };
  const contrary: BadMeasurement[] = [];
  let agreeing = 0;
  for (let k = 0; k < meters.length; k++) {
    if (energised[k]) continue;
    const { point, value, quality, timeMs } = meters[k].reading;
    const isAlive = quality === 'good' && timeMs >= states.switchedMs ? showsLife(meters[k]) : undefined;
    if (isAlive === false) agreeing++;
    if (!isAlive) continue;
    const message = `${point.name} reads ${figure(value)}, but the switch states say that it is dead`;
    contrary.push({ point: point.name, cause: 'gross-error', value, expected: 0, message });
  }
  return { contrary, agreeing };
}

/** Says which element behaves unlike its model, if one does. */
export function strangeElement({ equations }: Setting, problem: EstimationProblem): string | undefined {
  const element = problem.findElementOffBy(MAX_ELEMENT_ERROR);
  if (element < 0) return undefined;
  const { kind, name } = equations.network.elements[element];
  const percent = Math.round(100 * (1 + problem.errorOf(element)));
  return `${kind}/${name} carries ${percent}% of the current that its model would; check its state and setting`;
}
