/** The `limits` key. */
import { InputError } from '../../errors.js';
import { type Element, GROUND, type Network, type VoltageLimit } from '../../network/model.js';
import { baseAmperes } from '../../network/point-values.js';
import { placeOf } from '../places.js';
import type { Draft, Refuse } from './draft.js';

interface Band {
  readonly vmin_pu?: number;
  readonly vmax_pu?: number;
}

export function setVoltageLimits(draft: Draft): void {
  const { limits = {} } = draft.changes;
  const { voltageLimits, buses, nodes } = draft.network;
  const crossing = crossingOf(limits);
  if (crossing) draft.problems.add(new InputError(crossing, placeOf(draft.changes, 'limits', 'vmin_pu')));
  draft.network.warnings.push(...crossingsOfModel(voltageLimits, limits));
  voltageLimits.forEach((limit, index) => {
    if (limit.service) voltageLimits[index] = withBand(limit, limits);
  });
  if (!limits.buses) return;
  // At a bus with loads, the limits meant are those at the loads' terminals.
  const served = new Set(voltageLimits.filter(({ service }) => service).map(({ from }) => nodes[from].bus));
  const names = voltageLimits.map(({ from, service }) => {
    const { name } = buses[nodes[from].bus];
    return service || !served.has(nodes[from].bus) ? [name, `bus/${name}`] : [];
  });
  draft.eachNamed({ path: ['limits', 'buses'], entries: limits.buses, what: 'bus', names }, (index, band, refuse) => {
    const problem = crossingOf(band);
    voltageLimits[index] = problem ? refuse(problem) : withBand(voltageLimits[index], band);
  });
}

function crossingOf({ vmin_pu = 0, vmax_pu = Infinity }: Band): string | undefined {
  return vmin_pu > vmax_pu ? `the lowest voltage, ${vmin_pu} pu, is above the highest, ${vmax_pu} pu` : undefined;
}

/** The band that is left has no width, which is rarely what was meant. */
function crossingsOfModel(limits: readonly VoltageLimit[], { vmin_pu, vmax_pu }: Band): string[] {
  if ((vmin_pu === undefined) === (vmax_pu === undefined)) return [];
  const crossed = limits.find(
    ({ service, min, max }) => service && min < max && ((vmin_pu ?? min) > max || (vmax_pu ?? max) < min),
  );
  if (!crossed) return [];
  const problem =
    vmin_pu === undefined
      ? `the highest voltage, ${vmax_pu} pu, is below the model's lowest, ${crossed.min} pu`
      : `the lowest voltage, ${vmin_pu} pu, is above the model's highest, ${crossed.max} pu`;
  return [
    `${problem} at ${crossed.point}; such a voltage must be exactly ${vmin_pu ?? vmax_pu} pu, unless you give both limits`,
  ];
}

/** A bound that is given alone takes the model's other bound with it, rather than cross it. */
function withBand(limit: VoltageLimit, { vmin_pu, vmax_pu }: Band): VoltageLimit {
  const min = vmin_pu ?? Math.min(limit.min, vmax_pu ?? Infinity);
  return { ...limit, min, max: vmax_pu ?? Math.max(limit.max, min) };
}

export function setRatings(draft: Draft): void {
  const entries = draft.changes.limits?.branches;
  if (!entries) return;
  const { elements } = draft.network;
  const isSeries = ({ kind, ends }: Element): boolean => kind !== 'source' && kind !== 'capacitor' && ends.length > 1;
  const names = elements.map((element) => (isSeries(element) ? [`${element.kind}/${element.name}`, element.name] : []));
  draft.eachNamed({ path: ['limits', 'branches'], entries, what: 'branch', names }, (index, rating, refuse) => {
    const ratingPu = currentPu(draft.network, elements[index], rating, refuse);
    elements[index] = { ...elements[index], ratingPu: ratingPu > 0 ? ratingPu : undefined };
  });
}

function currentPu(
  network: Network,
  { ends }: Element,
  { rating_mva, rating_a }: { rating_mva?: number; rating_a?: number },
  refuse: Refuse,
): number {
  const phases = ends[0].filter((node) => node !== GROUND && network.nodes[node].conductor <= 3);
  if (rating_mva !== undefined && rating_a === undefined) return rating_mva / network.baseMva / (phases.length || 1);
  if (rating_a === undefined || rating_mva !== undefined) return refuse('needs one of rating_mva and rating_a');
  const base = phases.length > 0 ? baseAmperes(network, phases[0]) : Number.NaN;
  return base > 0 ? rating_a / base : refuse('the model gives its bus no base voltage; use rating_mva', 'rating_a');
}
