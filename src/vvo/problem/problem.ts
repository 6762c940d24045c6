import { Equations } from '../../network/equations/equations.js';
import type { Network } from '../../network/model.js';
import type { Problem, Structure } from '../../pdipm/problem.js';
import { type Control, findControls } from '../controls.js';
import { type Rating, ratingsOf } from '../limits.js';
import { type Weights, weightsOf } from '../objective.js';
import type { OptimiserOptions } from '../types.js';
import { CurrentRows } from './current-rows.js';
import { DrivenTerms } from './driven-terms.js';
import { ElementPower } from './element-power.js';
import { Layout } from './layout.js';
import { PortTerms } from './port-terms.js';
import { VoltageRows } from './voltage-rows.js';

/** The inverse of the solver's primal tolerance. */
const ROUNDING_ALLOWANCE = 1e6;

/**
 * The Volt/VAR problem, (2.5) to (2.12) of the paper, as functions of x. `Formulation` bounds it for each solve.
 *
 *     minimise    the elements' power + the loads' power + the voltages' pull + the controls' effort
 *     subject to  the balance of current at each node,
 *     and rows    each limited voltage, each rated current,
 *                 each regulated node's angle and reactive power,
 *                 each control, for its range and again for the cost of moving it.
 */
export class VvoProblem implements Problem {
  readonly equations: Equations;
  readonly controls: readonly Control[];
  readonly ratings: readonly Rating[];
  readonly weights: Weights;
  readonly layout: Layout;
  readonly voltageRows: VoltageRows;
  /** Where each kind of row starts. */
  readonly firstRow: Readonly<Record<'current' | 'angle' | 'reactive' | 'range' | 'move', number>>;
  /** Every device's setting at the point last evaluated. The variables that are free overwrite their devices'. */
  readonly settings: Float64Array;
  /** For each control, the objective has weight·(x − origin)². */
  readonly effortWeight: Float64Array;
  readonly effortOrigin: Float64Array;
  /** What the objective is multiplied by, to be of order 1. */
  scale = 1;

  readonly structure: Structure;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly penalty: Float64Array;
  readonly fixed: Uint8Array;
  readonly equalityScale: Float64Array;
  readonly gradientScale: Float64Array;
  readonly gradient: Float64Array;
  readonly equalities: Float64Array;
  readonly rows: Float64Array;
  readonly equalityJacobian: Float64Array;
  readonly rowJacobian: Float64Array;
  readonly hessian: Float64Array;

  readonly #admittanceTerms: DrivenTerms;
  readonly #elementPower: ElementPower;
  readonly #portTerms: PortTerms;
  readonly #currentRows: CurrentRows;
  readonly #firstEffort: number;
  #x: Float64Array;

  constructor(network: Network, options: OptimiserOptions) {
    const equations = new Equations(network);
    equations.ports.roundsCorners = true;
    this.equations = equations;
    this.controls = findControls(network, options);
    this.ratings = ratingsOf(network, options);
    this.weights = weightsOf(options);
    const layout = new Layout(network, equations.graph, this.controls);
    this.layout = layout;
    this.#admittanceTerms = new DrivenTerms(layout, equations, equations.admittance);
    this.#admittanceTerms.declareJacobian(layout);
    this.#elementPower = new ElementPower(layout, equations, this.weights);
    this.#portTerms = new PortTerms(layout, equations, this.weights.energy);
    this.voltageRows = new VoltageRows(layout, network);
    this.#currentRows = new CurrentRows(layout, equations, this.ratings);

    const addRows = (rows: number[][]): number => {
      const first = layout.next.row;
      for (const row of rows) layout.addRow(row);
      return first;
    };
    const ofControls = this.controls.map((_, control) => [layout.firstControl + control]);
    this.firstRow = {
      current: this.#currentRows.first,
      angle: addRows(network.regulatedNodes.map(({ node }) => [2 * node, 2 * node + 1])),
      reactive: addRows(network.regulatedNodes.map((_, regulated) => [layout.reactiveVariable(regulated)])),
      range: addRows(ofControls),
      move: addRows(ofControls),
    };
    this.#firstEffort = layout.next.hessian;
    for (const [variable] of this.weights.effort ? ofControls : []) layout.addHessian(variable, variable);

    this.structure = layout.structure();
    const { variables } = this.structure;
    const sizes = layout.next;
    this.settings = new Float64Array(network.devices.length);
    this.effortWeight = new Float64Array(this.weights.effort ? this.controls.length : 0);
    this.effortOrigin = new Float64Array(this.effortWeight.length);
    this.lower = new Float64Array(sizes.row).fill(-Infinity);
    this.upper = new Float64Array(sizes.row).fill(Infinity);
    this.penalty = new Float64Array(sizes.row).fill(Infinity);
    this.fixed = new Uint8Array(variables);
    this.equalityScale = new Float64Array(equations.mismatch.length);
    this.gradientScale = new Float64Array(variables).fill(1);
    this.gradient = new Float64Array(variables);
    this.equalities = equations.mismatch;
    this.rows = new Float64Array(sizes.row);
    this.equalityJacobian = new Float64Array(sizes.jacobian);
    this.rowJacobian = new Float64Array(sizes.rowEntry).fill(1);
    this.hessian = new Float64Array(sizes.hessian);
    this.#x = this.gradient;
  }

  /** Follows a change of the equations' topology. */
  switchElements(): void {
    const { topology, network, admittance, jacobian, typicalPowerPu, graph } = this.equations;
    this.#elementPower.switchElements();
    network.regulatedNodes.forEach((_, regulated) => {
      const at = this.structure.rowJacobian.start[this.firstRow.angle + regulated];
      this.rowJacobian[at] = -Math.sin(topology.referenceAngleRad(regulated));
      this.rowJacobian[at + 1] = Math.cos(topology.referenceAngleRad(regulated));
    });
    // Beside a closed switch, rounding alone leaves residuals that the tolerances must allow for.
    admittance.toBlocks(jacobian);
    for (let node = 0; node < graph.size; node++) {
      const floor = this.equations.roundingFloor(node) * ROUNDING_ALLOWANCE;
      this.equalityScale.fill(1 / (typicalPowerPu + floor), 2 * node, 2 * node + 2);
      this.gradientScale.fill(1 / (1 + floor), 2 * node, 2 * node + 2);
    }
  }

  evaluate(x: Float64Array): number {
    const { equations, scale, gradient, rows, rowJacobian, equalityJacobian } = this;
    this.#x = x;
    this.#moveDevices(x);
    this.#portTerms.setPowers(x);
    equations.evaluate(x, equalityJacobian);
    this.#admittanceTerms.update();
    this.#admittanceTerms.writeJacobian(x, equalityJacobian);
    this.#portTerms.writeJacobian(equalityJacobian);
    this.voltageRows.evaluate(x, rows, rowJacobian);
    this.#currentRows.evaluate(x, rows, rowJacobian);
    this.#evaluateLinearRows(x);
    return (
      this.#elementPower.evaluate(x, scale, gradient) +
      this.#portTerms.addLoadPower(scale, gradient) +
      this.voltageRows.addPull(rows, rowJacobian, scale, gradient) +
      this.#addEffort(x)
    );
  }

  evaluateHessian(y: Float64Array, z: Float64Array): void {
    const { hessian, scale, effortWeight } = this;
    this.#elementPower.writeHessian(this.#x, scale, hessian);
    this.#admittanceTerms.writeHessian(this.#x, y, 1, 1, hessian);
    this.#portTerms.addHessian(y, scale, hessian);
    this.voltageRows.addHessian(this.rows, this.rowJacobian, z, scale, hessian);
    this.#currentRows.writeHessian(z, hessian);
    for (let k = 0; k < effortWeight.length; k++) hessian[this.#firstEffort + k] = 2 * scale * effortWeight[k];
  }

  #moveDevices(x: Float64Array): void {
    const { settings, fixed } = this;
    const { variableOf, settingPerUnit } = this.layout;
    for (let device = 0; device < settings.length; device++) {
      const variable = variableOf[device];
      if (variable >= 0 && !fixed[variable]) settings[device] = settingPerUnit[device] * x[variable];
    }
    this.equations.moveDevices(settings);
  }

  #evaluateLinearRows(x: Float64Array): void {
    const { rows, rowJacobian } = this;
    const { start, column } = this.structure.rowJacobian;
    for (let row = this.firstRow.angle; row < rows.length; row++) {
      let value = 0;
      for (let k = start[row]; k < start[row + 1]; k++) value += rowJacobian[k] * x[column[k]];
      rows[row] = value;
    }
  }

  #addEffort(x: Float64Array): number {
    const { effortWeight, effortOrigin, scale } = this;
    const first = this.layout.firstControl;
    let total = 0;
    for (let k = 0; k < effortWeight.length; k++) {
      const move = x[first + k] - effortOrigin[k];
      total += scale * effortWeight[k] * move * move;
      this.gradient[first + k] += 2 * scale * effortWeight[k] * move;
    }
    return total;
  }
}
