import type { Conditions } from '../network/conditions.js';
import type { Network } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { NetworkBounds } from './network-bounds.js';
import { rangeOf } from './objective.js';
import { VvoProblem } from './problem/problem.js';
import type { OptimiserOptions, SolveRequest } from './types.js';
import { allowed, ControlWindows, clamp, type Windows } from './windows.js';

/** Of the whole objective. A dearer step would never pay anyway, and must not outweigh a violation. */
const DEAREST_STEP = 0.2;

/** Turns conditions and a request into the problem's data, and its variables back into an operating point. */
export class Formulation {
  readonly problem: VvoProblem;
  readonly windows: ControlWindows;
  readonly bounds: NetworkBounds;
  /** What the steps of the controls that are held cost, on the objective's scale. */
  heldStepCost = 0;
  /** The values of the variables that are fixed. */
  readonly #held: Float64Array;
  /** The present conditions, but with the problem's settings. */
  #conditions!: Conditions;
  #request: SolveRequest = {};

  constructor(network: Network, options: OptimiserOptions) {
    this.problem = new VvoProblem(network, options);
    this.#held = new Float64Array(this.problem.structure.variables);
    this.windows = new ControlWindows(this.problem.equations, this.problem.controls);
    this.bounds = new NetworkBounds(this.problem, options, this.#held);
    this.problem.effortWeight.forEach((_, control) => {
      const { members, scale } = this.problem.controls[control];
      const perMember = members.map(({ device }) => (scale * rangeOf(network, network.devices[device])) ** -2);
      this.problem.effortWeight[control] = this.problem.weights.effort * perMember.reduce((sum, each) => sum + each);
    });
  }

  get hasStepCosts(): boolean {
    return this.#request.stepCosts !== undefined;
  }

  /** True if the topology changed. */
  load(conditions: Conditions, request: SolveRequest): boolean {
    const { problem } = this;
    const { settings } = problem;
    for (let device = 0; device < settings.length; device++) {
      settings[device] = allowed(conditions.settings[device], device, request);
    }
    this.#conditions = { ...conditions, settings };
    this.#request = request;
    const isSwitched = problem.equations.load(this.#conditions);
    if (isSwitched) for (const part of [problem, this.windows, this.bounds]) part.switchElements();
    this.windows.update(conditions, request);
    this.bounds.update(this.#conditions, request);
    return isSwitched;
  }

  /** Bounds the controls for one run, and writes the fixed variables into x. */
  confine({ low, high }: Windows, x: Float64Array): void {
    const { lower, upper, penalty, fixed, controls, firstRow, layout, settings, effortOrigin } = this.problem;
    const { present, idle } = this.windows;
    const held = this.#held;
    this.heldStepCost = 0;
    for (let control = 0; control < controls.length; control++) {
      const { members, scale } = controls[control];
      const isHeld = low[control] === high[control];
      const stepCost = this.stepCost(control);
      const isPriced = !isHeld && stepCost > 0;
      const range = firstRow.range + control;
      const move = firstRow.move + control;
      fixed[layout.firstControl + control] = Number(isHeld);
      held[layout.firstControl + control] = scale * low[control];
      lower[range] = isHeld ? -Infinity : scale * low[control];
      upper[range] = isHeld ? Infinity : scale * high[control];
      lower[move] = isPriced ? scale * present[control] : -Infinity;
      upper[move] = isPriced ? scale * present[control] : Infinity;
      penalty[move] = stepCost / scale;
      if (effortOrigin.length > 0) effortOrigin[control] = scale * present[control];
      if (!isHeld || idle[control]) continue;
      this.heldStepCost += stepCost * Math.abs(low[control] - present[control]);
      for (const { device, direction } of members) settings[device] = direction * low[control] + 0;
    }
    for (let j = layout.firstRegulated; j < x.length; j++) if (fixed[j]) x[j] = held[j];
  }

  settingAt(x: Float64Array, control: number): number {
    return x[this.problem.layout.firstControl + control] / this.problem.controls[control].scale;
  }

  /** Conditions for a load flow, with each control within its window. A copy. */
  conditionsWithin({ low, high }: Windows): Conditions {
    const settings = this.problem.settings.slice();
    const { present, idle } = this.windows;
    this.problem.controls.forEach(({ members }, control) => {
      if (idle[control]) return;
      const setting = clamp(present[control], low[control], high[control]);
      for (const { device, direction } of members) settings[device] = direction * setting;
    });
    return { ...this.#conditions, settings };
  }

  /** Sets x to a load flow's solution. */
  writeVariables({ voltages, regulatedQ, slackP, conditions }: OperatingPoint, x: Float64Array): void {
    const { layout, controls, equations, fixed } = this.problem;
    x.set(voltages);
    for (let regulated = 0; regulated < slackP.length; regulated++) {
      x[layout.reactiveVariable(regulated)] = regulatedQ[regulated] / equations.typicalPowerPu;
      x[layout.slackVariable(regulated)] = slackP[regulated] / equations.typicalPowerPu;
    }
    controls.forEach(({ members: [{ device, direction }], scale }, control) => {
      x[layout.firstControl + control] = scale * direction * conditions.settings[device];
    });
    for (let j = layout.firstRegulated; j < x.length; j++) if (fixed[j]) x[j] = this.#held[j];
  }

  /** The point x, which must be the last that the problem evaluated, with the settings that lead to it. */
  operatingPoint(x: Float64Array, { low, high }: Windows): OperatingPoint {
    const { equations, controls, fixed, layout, voltageRows, rows, lower, upper } = this.problem;
    const { lowestSetpoint, highestSetpoint, isCommanded } = this.bounds;
    const state = equations.operatingPoint(this.#conditions, x);
    const { settings } = state.conditions;
    // The solver keeps bounds only to its tolerance, and equipment keeps them exactly.
    for (let control = 0; control < controls.length; control++) {
      if (fixed[layout.firstControl + control]) continue;
      const setting = clamp(this.settingAt(x, control), low[control], high[control]);
      for (const { device, direction } of controls[control].members) settings[device] = direction * setting + 0;
    }
    for (let regulated = 0; regulated < isCommanded.length; regulated++) {
      if (!isCommanded[regulated]) continue;
      const row = voltageRows.first + voltageRows.ofRegulated[regulated];
      const holdsVoltage = !fixed[layout.reactiveVariable(regulated)];
      const voltage = Math.sqrt(2 * (holdsVoltage ? clamp(rows[row], lower[row], upper[row]) : rows[row]));
      const setpoint = clamp(voltage, lowestSetpoint[regulated], highestSetpoint[regulated]);
      for (const device of equations.network.regulatedNodes[regulated].devices) settings[device] = setpoint;
    }
    return state;
  }

  /** What one step of a control costs, on the objective's scale. */
  stepCost(control: number): number {
    const { stepCosts } = this.#request;
    const { members, stepped } = this.problem.controls[control];
    if (!stepCosts || !stepped) return 0;
    let cost = 0;
    for (const { device } of members) cost += stepCosts[device];
    return Math.min(DEAREST_STEP, cost * this.problem.scale);
  }
}
