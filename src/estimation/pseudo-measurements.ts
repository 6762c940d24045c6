import type { Conditions } from '../network/conditions.js';
import type { Equations } from '../network/equations/equations.js';
import { PORT } from '../network/equations/port-currents.js';
import { reactiveHeadroomMvar } from '../network/flows.js';
import type { Element, Unit } from '../network/model.js';
import type { LeastSquares } from './least-squares.js';
import { LinearRow } from './rows.js';
import type { EstimatorOptions } from './types.js';
import { FACTOR, type Injection, NONE, SOURCE, turnShare, type Unknowns } from './unknowns.js';

/** Standard deviations of the shared factors: with no unit of their kind metered, and with half or more. */
const UNKNOWN_LEVEL = 1;
const METERED_LEVEL = 0.1;
const GENERATION_LEVEL = 0.4;
const REACTIVE_LEVEL = 0.3;
const PHASE_LEVEL = 0.1;
const CLASS_LEVEL = 0.3;
/** A unit's Q is as uncertain as one of this share of its size, and a unit as one of this share of a typical size. */
const LEAST_REACTIVE_SHARE = 0.3;
const LEAST_UNIT_SHARE = 0.01;
/** How closely a unit follows its reactive setpoint, as a share of its size. */
const SETPOINT_ACCURACY = 0.02;
/** The σ that damps a free power, in multiples of all the units' power together. */
const FREE_MULTIPLE = 10;
/** Keeps the weights finite where a model is declared exact. */
const LEAST_ACCURACY = 1e-5;

/** What is known of each injection apart from the model. */
export interface Evidence {
  /** Its meter's value, or NaN. */
  readonly metered: Float64Array;
  /** For a regulating unit's or a source's power: the limit that it stands at, or Infinity while it is free. Else NaN. */
  readonly regulated: Float64Array;
}

/**
 * What is assumed where nothing is measured. An unmetered unit takes
 *
 *     its power in the model × (the level of the metered units of its kind + shared factors) ± its own deviation,
 *
 * and an element's admittance is off by a shared factor ± its own error. The fit finds the factors, so that one meter
 * at the head of a feeder scales all its loads. The rows are those of the injections, the elements and the factors.
 */
export class PseudoMeasurements {
  readonly rows: readonly LinearRow[];

  readonly firstFactorRow: number;
  /** The share of the model's live load that has no meter. */
  unmeteredShare = 1;
  /** Each injection's power in the model. */
  readonly nominal: Float64Array;
  readonly #equations: Equations;
  readonly #unknowns: Unknowns;
  readonly #options: EstimatorOptions;
  /** The apparent power of each injection's ports in the model. */
  readonly #size: Float64Array;
  readonly #freeSigma: number;
  /** The σ of each of the elements' rows, in impedance accuracies. */
  readonly #errorShares: readonly number[];

  constructor(equations: Equations, unknowns: Unknowns, options: EstimatorOptions) {
    const { network, typicalPowerPu } = equations;
    const { injections, firstFactor, factors, error, turn } = unknowns;
    this.#equations = equations;
    this.#unknowns = unknowns;
    this.#options = options;
    this.nominal = Float64Array.from(injections, ({ unit, part, ports }) =>
      unit === SOURCE ? 0 : ports.reduce((sum, port) => sum + network.ports[port][part], 0),
    );
    this.#size = this.nominal.map((_, k, all) =>
      Math.max(Math.hypot(all[k & ~1], all[k | 1]), LEAST_UNIT_SHARE * typicalPowerPu),
    );
    this.#freeSigma = FREE_MULTIPLE * typicalPowerPu * Math.max(1, network.ports.length);
    const row = (variable: number, shared: readonly number[]): LinearRow =>
      new LinearRow([variable, ...shared.map((factor) => firstFactor + factor)], [1, ...shared.map(() => -1)]);
    const turned = network.elements.flatMap((element, k) => (turn[k] === NONE ? [] : [{ element, variable: turn[k] }]));
    this.#errorShares = [...Array.from(error, () => 1), ...turned.map(({ element }) => turnShare(element))];
    this.firstFactorRow = injections.length + this.#errorShares.length;
    this.rows = [
      ...injections.map((injection) => row(injection.variable, this.#factorsOf(injection))),
      ...Array.from(error, (variable, k) => row(variable, isSeries(network.elements[k]) ? [FACTOR.admittance] : [])),
      ...turned.map(({ variable }) => row(variable, [])),
      ...Array.from({ length: factors }, (_, k) => row(firstFactor + k, [])),
    ];
  }

  /** Sets its rows, which are the first of `fit`. The equations must have been evaluated. */
  state(fit: LeastSquares, evidence: Evidence, conditions: Conditions): void {
    const { target, sigma } = fit;
    const { injections, factors, firstClassFactor } = this.#unknowns;
    const impedanceAccuracy = Math.max(this.#options.impedanceAccuracy, LEAST_ACCURACY);
    const levels = this.#levels(evidence);
    for (let k = 0; k < injections.length; k++) this.#stateInjection(fit, k, evidence, levels, conditions);
    target.fill(0, injections.length, this.rows.length);
    const shares = this.#errorShares;
    for (let k = 0; k < shares.length; k++) sigma[injections.length + k] = impedanceAccuracy * shares[k];
    sigma.fill(PHASE_LEVEL, this.firstFactorRow, this.firstFactorRow + factors);
    sigma.fill(CLASS_LEVEL, this.firstFactorRow + firstClassFactor, this.firstFactorRow + factors);
    const known = Math.min(1, 2 * (1 - this.unmeteredShare));
    sigma[this.firstFactorRow + FACTOR.load] = UNKNOWN_LEVEL + known * (METERED_LEVEL - UNKNOWN_LEVEL);
    sigma[this.firstFactorRow + FACTOR.reactive] = REACTIVE_LEVEL;
    sigma[this.firstFactorRow + FACTOR.generation] = GENERATION_LEVEL;
    sigma[this.firstFactorRow + FACTOR.admittance] = impedanceAccuracy;
  }

  isLoadRow(row: number): boolean {
    const { injections } = this.#unknowns;
    return row < injections.length && this.#equations.network.units[injections[row].unit]?.kind === 'load';
  }

  #factorsOf({ unit, part }: Injection): number[] {
    const { units, kind } = this.#equations.network;
    if (unit === SOURCE) return [];
    if (units[unit].kind !== 'load') return part === 'p' ? [FACTOR.generation] : [];
    const phases = kind === 'balanced' ? [] : [FACTOR.phaseCos, FACTOR.phaseSin];
    const { classes, firstClassFactor } = this.#unknowns;
    const ofClasses = classes.map((_, k) => firstClassFactor + k);
    return [FACTOR.load, ...phases, ...ofClasses, ...(part === 'q' ? [FACTOR.reactive] : [])];
  }

  /** For each kind of unit, what its meters read over what the model has for them; 1 without any. */
  #levels({ metered, regulated }: Evidence): Record<Unit['kind'], number> {
    const { network, ports } = this.#equations;
    const { injections } = this.#unknowns;
    const sums = () => ({ read: 0, modelled: 0, all: 0 });
    const byKind = { load: sums(), generator: sums(), inverter: sums() };
    for (let k = 0; k < injections.length; k += 2) {
      if (!Number.isNaN(regulated[k]) || !ports.on[injections[k].ports[0]]) continue;
      const sum = byKind[network.units[injections[k].unit].kind];
      const size = Math.abs(this.nominal[k]);
      sum.all += size;
      if (Number.isNaN(metered[k])) continue;
      sum.read += metered[k] * Math.sign(this.nominal[k]);
      sum.modelled += size;
    }
    const level = ({ read, modelled }: ReturnType<typeof sums>): number => (modelled > 0 ? read / modelled : 1);
    this.unmeteredShare = byKind.load.all > 0 ? 1 - byKind.load.modelled / byKind.load.all : 0;
    return { load: level(byKind.load), generator: level(byKind.generator), inverter: level(byKind.inverter) };
  }

  #stateInjection(
    { target, sigma }: LeastSquares,
    k: number,
    { metered, regulated }: Evidence,
    levels: Record<Unit['kind'], number>,
    conditions: Conditions,
  ): void {
    const { network, ports } = this.#equations;
    const injection = this.#unknowns.injections[k];
    const { coefficients } = this.rows[k];
    for (let at = 1; at < coefficients.length; at++) coefficients[at] = 0;
    if (!Number.isNaN(metered[k]) || regulated[k] === Infinity) {
      target[k] = Number.NaN;
      sigma[k] = this.#freeSigma;
      return;
    }
    const unit = network.units[injection.unit];
    const size = this.#size[k];
    const isReactive = injection.part === 'q';
    if (!Number.isNaN(regulated[k])) {
      target[k] = regulated[k];
      sigma[k] = SETPOINT_ACCURACY * Math.max(Math.abs(regulated[k]), LEAST_REACTIVE_SHARE * size);
    } else if (isReactive && unit?.reactiveDevice !== undefined) {
      const headroom = reactiveHeadroomMvar(network, unit, conditions.portP);
      const producedMvar = Math.max(-headroom, Math.min(headroom, conditions.settings[unit.reactiveDevice]));
      target[k] = (-producedMvar / network.baseMva) * (injection.ports.length / unit.ports.length);
      sigma[k] = SETPOINT_ACCURACY * Math.max(size, Math.abs(target[k]));
    } else {
      const nominal = this.nominal[k];
      // A load whose P is metered keeps its power factor.
      const ownLevel = isReactive && unit?.kind === 'load' ? metered[k - 1] / this.nominal[k - 1] : Number.NaN;
      const level = Number.isFinite(ownLevel) ? ownLevel : (levels[unit?.kind] ?? 1);
      target[k] = nominal * level;
      sigma[k] =
        this.#options.unmeasuredAccuracy *
        (isReactive ? Math.max(Math.abs(nominal), LEAST_REACTIVE_SHARE * size) : size);
      if (ports.on[injection.ports[0]]) this.#share(k, nominal, Number.isFinite(ownLevel));
    }
  }

  /** A port's phase is told by twice its voltage's angle, which is the same for both legs of a split phase. */
  #share(k: number, nominal: number, reactiveOnly: boolean): void {
    const { terms } = this.#equations.ports;
    const { injections, firstFactor, classes, firstClassFactor } = this.#unknowns;
    const { ports, unit } = injections[k];
    const { columns, coefficients } = this.rows[k];
    let cos = 0;
    let sin = 0;
    for (const port of ports) {
      const re = terms[PORT.stride * port + PORT.re];
      const im = terms[PORT.stride * port + PORT.im];
      const divisor = ports.length * (re * re + im * im) || 1;
      cos += (re * re - im * im) / divisor;
      sin += (2 * re * im) / divisor;
    }
    for (let at = 1; at < columns.length; at++) {
      const factor = columns[at] - firstFactor;
      if (reactiveOnly && factor !== FACTOR.reactive) continue;
      if (factor < firstClassFactor) {
        coefficients[at] = -nominal * (factor === FACTOR.phaseCos ? cos : factor === FACTOR.phaseSin ? sin : 1);
        continue;
      }
      // A class gains what all loads lose, so that the whole load stays the first factor's.
      const { profile, share } = classes[factor - firstClassFactor];
      coefficients[at] = -nominal * (Number(this.#equations.network.units[unit].profile === profile) - share);
    }
  }
}

/** A line's charging comes after the elements, and is none. */
function isSeries(element: Element | undefined): boolean {
  return element !== undefined && element.kind !== 'capacitor' && element.kind !== 'shunt';
}
