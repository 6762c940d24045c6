import type { Conditions } from '../network/conditions.js';
import { IDLE, SLACK } from '../network/equations/topology.js';
import { magnitude, voltageAcross } from '../network/flows.js';
import { GROUND } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { mayMove } from './controls.js';
import { reactivePoint, type VoltageBands, voltageBands } from './limits.js';
import { rangeOf } from './objective.js';
import type { VvoProblem } from './problem/problem.js';
import type { FirmLimit, OptimiserOptions, SolveRequest } from './types.js';
import { allowed, clamp } from './windows.js';

/**
 * What passing a limit costs, in units of the whole objective: for each pu of voltage, each typical unit's power, or
 * each rating. It is exact while no multiplier is larger, so a limit that can be kept is kept.
 */
const PENALTY = 1e3;
const FIRM_PENALTY = 100 * PENALTY;
/** A generator further than this from its setpoint, and this near a reactive limit, has let its voltage go. */
const SATURATED_PU = 1e-6;
/** The solver's own tolerance. */
export const KEPT_WITHIN = 1e-6;

/** Sets the bounds of the rows that limit the network: voltages, currents, and the regulated nodes. */
export class NetworkBounds {
  /** For each regulated node: the setpoints that it may be given, and 1 if the optimiser chooses among them. */
  readonly lowestSetpoint: Float64Array;
  readonly highestSetpoint: Float64Array;
  readonly isCommanded: Uint8Array;
  /** What the objective lacks where two pulls on one voltage were merged. */
  pullConstant = 0;
  readonly #problem: VvoProblem;
  readonly #options: OptimiserOptions;
  readonly #bands: VoltageBands;
  readonly #movable: Uint8Array;
  /** For each voltage limit, 1 while its nodes are live. */
  readonly #isLive: Uint8Array;
  /** The values of the variables that are fixed. */
  readonly #held: Float64Array;
  #rowByPoint: Map<string, number> | undefined;

  constructor(problem: VvoProblem, options: OptimiserOptions, held: Float64Array) {
    const { network } = problem.equations;
    this.#problem = problem;
    this.#options = options;
    this.#held = held;
    this.#bands = voltageBands(network, options);
    this.#movable = Uint8Array.from(network.devices, (device) => Number(mayMove(device, options)));
    this.#isLive = new Uint8Array(network.voltageLimits.length);
    this.lowestSetpoint = new Float64Array(network.regulatedNodes.length);
    this.highestSetpoint = new Float64Array(network.regulatedNodes.length);
    this.isCommanded = new Uint8Array(network.regulatedNodes.length);
    problem.voltageRows.isPulled = problem.weights.voltage !== 0 || problem.weights.effort !== 0;
  }

  /** Follows a change of the equations' topology. */
  switchElements(): void {
    const { network, topology } = this.#problem.equations;
    network.voltageLimits.forEach(({ from, to }, k) => {
      this.#isLive[k] = topology.live[from] & (to === GROUND ? 1 : topology.live[to]);
    });
    this.#rowByPoint = undefined;
  }

  /** `conditions` has each device as near to its present setting as the request allows. */
  update(conditions: Conditions, request: SolveRequest): void {
    const problem = this.#problem;
    problem.penalty.fill(PENALTY, 0, problem.firstRow.range);
    this.#boundVoltages(request);
    this.#boundCurrents();
    this.#boundReactivePower();
    for (const firm of request.firmLimits ?? []) this.#makeFirm(firm, request);
    if (problem.voltageRows.isPulled) this.#pullVoltages(request);
    for (let regulated = 0; regulated < this.isCommanded.length; regulated++) {
      this.#findSetpoints(regulated, conditions, request);
      this.#regulate(regulated, conditions, request.present);
    }
  }

  /** True if the last point evaluated passes a limit as the solver has it, margin included. */
  isAnyPassed(): boolean {
    const { rows, lower, upper, firstRow } = this.#problem;
    for (let row = 0; row < firstRow.range; row++) {
      if (rows[row] < lower[row] - KEPT_WITHIN || rows[row] > upper[row] + KEPT_WITHIN) return true;
    }
    return false;
  }

  /** False if the last point evaluated keeps every limit, so that no search is needed. */
  mayBeViolated(request: SolveRequest): boolean {
    const { rows, voltageRows } = this.#problem;
    if (this.isAnyPassed()) return true;
    // A generator's row holds its setpoints, which may lie outside its band.
    const { min, max } = this.#bands;
    for (let regulated = 0; regulated < this.isCommanded.length; regulated++) {
      const k = voltageRows.ofRegulated[regulated];
      if (k >= min.length || !this.#isLive[k]) continue;
      const voltage = Math.sqrt(2 * rows[voltageRows.first + k]) + (request.voltageErrorsPu?.[k] ?? 0);
      if (voltage < min[k] - KEPT_WITHIN || voltage > max[k] + KEPT_WITHIN) return true;
    }
    return (request.firmLimits?.length ?? 0) > 0;
  }

  #boundVoltages({ voltageErrorsPu, voltageMarginPu = 0 }: SolveRequest): void {
    const { lower, upper, voltageRows, firstRow } = this.#problem;
    const { min, max } = this.#bands;
    const isLive = this.#isLive;
    lower.fill(-Infinity, voltageRows.first, firstRow.current);
    upper.fill(Infinity, voltageRows.first, firstRow.current);
    for (let k = 0, row = voltageRows.first; k < min.length; k++, row++) {
      if (!isLive[k]) continue;
      const error = voltageErrorsPu ? voltageErrorsPu[k] : 0;
      const margin = Math.min(
        typeof voltageMarginPu === 'number' ? voltageMarginPu : voltageMarginPu[k],
        (max[k] - min[k]) / 2,
      );
      if (min[k] > 0) lower[row] = halfSquare(min[k] + margin - error);
      upper[row] = Math.max(lower[row], halfSquare(max[k] - margin - error));
    }
  }

  #boundCurrents(): void {
    const { upper, ratings, firstRow, equations } = this.#problem;
    const { elementOn } = equations.topology;
    for (let k = 0; k < ratings.length; k++)
      upper[firstRow.current + k] = elementOn[ratings[k].element] ? 0.5 : Infinity;
  }

  #boundReactivePower(): void {
    const { lower, upper, firstRow, equations } = this.#problem;
    const { reactiveMin, reactiveMax } = equations.topology;
    for (let k = 0; k < reactiveMin.length; k++) {
      lower[firstRow.reactive + k] = reactiveMin[k] / equations.typicalPowerPu;
      upper[firstRow.reactive + k] = reactiveMax[k] / equations.typicalPowerPu;
    }
  }

  #makeFirm({ point, side, limit }: FirmLimit, { voltageErrorsPu }: SolveRequest): void {
    const { lower, upper, penalty, firstRow, voltageRows, ratings, equations } = this.#problem;
    this.#rowByPoint ??= this.#indexRows();
    const row = this.#rowByPoint.get(point);
    if (row === undefined) return;
    let bound = limit / equations.network.baseMva / equations.typicalPowerPu;
    if (row < firstRow.current) bound = halfSquare(limit - (voltageErrorsPu?.[row - voltageRows.first] ?? 0));
    else if (row < firstRow.angle) bound = halfSquare(limit / ratings[row - firstRow.current].limitPu);
    lower[row] = side === 'min' ? bound : Math.min(lower[row], bound);
    upper[row] = side === 'max' ? bound : Math.max(upper[row], bound);
    penalty[row] = FIRM_PENALTY;
  }

  #indexRows(): Map<string, number> {
    const { firstRow, voltageRows, ratings, equations } = this.#problem;
    const { network, topology } = equations;
    const rows = new Map(ratings.map(({ point }, k) => [point, firstRow.current + k]));
    network.voltageLimits.forEach(({ point }, k) => {
      if (this.#isLive[k]) rows.set(point, voltageRows.first + k);
    });
    network.regulatedNodes.forEach((regulated, k) => {
      if (regulated.units.length > 0)
        rows.set(reactivePoint(network, regulated, topology.unitOn), firstRow.reactive + k);
    });
    return rows;
  }

  #pullVoltages({ voltageErrorsPu }: SolveRequest): void {
    const { voltageRows, weights, equations } = this.#problem;
    const { voltageLimits } = equations.network;
    voltageRows.weight.fill(0);
    this.pullConstant = 0;
    for (let k = 0; k < voltageLimits.length; k++) {
      voltageRows.weight[k] = voltageLimits[k].service && this.#isLive[k] ? weights.voltage : 0;
      voltageRows.target[k] = (this.#options.targetVoltagePu ?? 1) - (voltageErrorsPu?.[k] ?? 0);
    }
  }

  #findSetpoints(regulated: number, conditions: Conditions, request: SolveRequest): void {
    const { network, topology } = this.#problem.equations;
    const { units, devices } = network.regulatedNodes[regulated];
    let low = -Infinity;
    let high = Infinity;
    let isCommanded = devices.length > 0 && topology.role[regulated] !== IDLE;
    for (let k = 0; k < devices.length; k++) {
      if (!topology.unitOn[units[k]]) continue;
      isCommanded &&= this.#movable[devices[k]] === 1;
      low = Math.max(low, allowed(network.devices[devices[k]].min, devices[k], request));
      high = Math.min(high, allowed(network.devices[devices[k]].max, devices[k], request));
    }
    isCommanded &&= low < high;
    this.isCommanded[regulated] = Number(isCommanded);
    this.lowestSetpoint[regulated] = isCommanded ? low : topology.setpointPu(regulated, conditions);
    this.highestSetpoint[regulated] = isCommanded ? high : this.lowestSetpoint[regulated];
  }

  /** A node either holds its voltage, with free reactive power, or has a fixed reactive power and a free voltage. */
  #regulate(regulated: number, conditions: Conditions, present: OperatingPoint | undefined): void {
    const { lower, upper, penalty, fixed, layout, firstRow, voltageRows, equations } = this.#problem;
    const role = equations.topology.role[regulated];
    const angle = firstRow.angle + regulated;
    const reactive = firstRow.reactive + regulated;
    lower[angle] = role === SLACK ? 0 : -Infinity;
    upper[angle] = role === SLACK ? 0 : Infinity;
    penalty[angle] = Infinity;
    fixed[layout.slackVariable(regulated)] = Number(role !== SLACK);

    const fixedQ = role === IDLE ? 0 : role === SLACK ? undefined : this.#fixedReactivePower(regulated, present);
    fixed[layout.reactiveVariable(regulated)] = Number(fixedQ !== undefined);
    if (fixedQ !== undefined) {
      this.#held[layout.reactiveVariable(regulated)] = fixedQ / equations.typicalPowerPu;
      lower[reactive] = -Infinity;
      upper[reactive] = Infinity;
      return;
    }
    // The voltage is a control here, so its band is as hard as its setpoints allow.
    const row = voltageRows.first + voltageRows.ofRegulated[regulated];
    const low = halfSquare(this.lowestSetpoint[regulated]);
    const high = halfSquare(this.highestSetpoint[regulated]);
    lower[row] = clamp(lower[row], low, high);
    upper[row] = clamp(upper[row], low, high);
    penalty[row] = Infinity;
    if (this.#problem.weights.effort && this.isCommanded[regulated]) this.#pullToSetpoint(regulated, conditions);
  }

  /** That of a generator with no range, or of one so far from its setpoint that no allowed setpoint frees it. */
  #fixedReactivePower(regulated: number, present: OperatingPoint | undefined): number | undefined {
    const { network, topology } = this.#problem.equations;
    const min = topology.reactiveMin[regulated];
    const max = topology.reactiveMax[regulated];
    if (min === max) return min;
    if (!present) return undefined;
    const voltage = magnitude(voltageAcross(present.voltages, network.regulatedNodes[regulated].node));
    const produced = present.regulatedQ[regulated];
    if (voltage < this.lowestSetpoint[regulated] - SATURATED_PU && produced >= max - SATURATED_PU) return max;
    if (voltage > this.highestSetpoint[regulated] + SATURATED_PU && produced <= min + SATURATED_PU) return min;
    return undefined;
  }

  /** w₁·(v − a)² + w₂·(v − b)² is one pull of weight w₁ + w₂, and a constant. */
  #pullToSetpoint(regulated: number, conditions: Conditions): void {
    const { voltageRows, weights, equations } = this.#problem;
    const { network, topology } = equations;
    const { weight, target } = voltageRows;
    const k = voltageRows.ofRegulated[regulated];
    const added = weights.effort / rangeOf(network, network.devices[network.regulatedNodes[regulated].devices[0]]) ** 2;
    const apart = topology.setpointPu(regulated, conditions) - target[k];
    const share = added / (weight[k] + added);
    this.pullConstant += weight[k] * share * apart * apart;
    target[k] += share * apart;
    weight[k] += added;
  }
}

/** A voltage's or a current's row. Nothing is below 0. */
function halfSquare(value: number): number {
  return value > 0 ? 0.5 * value * value : 0;
}
