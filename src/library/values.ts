/** Values that a user gives by point name, in place of the model's. */
import { InputError, type Place } from '../errors.js';
import { type Conditions, initialConditions } from '../network/conditions.js';
import type { Network } from '../network/model.js';
import type { OperatingPoint } from '../network/operating-point.js';
import { type PointValue, readPoints, writePoint } from '../network/point-values.js';
import { canHold, isState, type Point, PointTable } from '../network/points.js';
import { LoadFlow, type LoadFlowResult } from '../powerflow/load-flow.js';
import { type Settling, settleLocalControls } from '../powerflow/local-settling.js';

/** By point name, in the point's unit. */
export type Values = Readonly<Record<string, PointValue>>;

export interface Assignment {
  readonly point: Point;
  readonly value: PointValue;
}

/** A model with the latest value of each point that it was given. */
export class PresentNetwork {
  readonly conditions: Conditions;
  readonly points: PointTable;
  /** Devices whose own switch is at "local". */
  readonly inLocalMode = new Set<number>();
  readonly #loadFlow: LoadFlow;
  /** Devices whose setting was given, and which so do not follow their local control. */
  readonly #pinned = new Set<number>();

  constructor(readonly network: Network) {
    this.conditions = initialConditions(network);
    this.points = new PointTable(network);
    this.#loadFlow = new LoadFlow(network);
  }

  /** Checks all of `values`, and changes nothing. Totals come first, so that values for single phases refine them. */
  resolve(values: Values, place?: Place): Assignment[] {
    const assignments = Object.entries(values).map(([name, given]): Assignment => {
      const resolved = this.points.resolve(name);
      if (!resolved) throw new InputError(this.whyUnknown(name), place);
      const { point, scale } = resolved;
      const problem = valueProblem(this.network, point, given);
      if (problem) throw new InputError(`"${name}" must be ${problem}, not ${given}`, place);
      return { point, value: typeof given === 'number' ? given * scale : given };
    });
    const width = ({ point }: Assignment): number => (point.type === 'power' ? point.ports.length : 1);
    return this.network.kind === 'balanced' ? assignments : assignments.sort((a, b) => width(b) - width(a));
  }

  whyUnknown(name: string): string {
    const inPu = this.points.resolve(name.replace(/\/vm_kv\b/i, '/vm_pu'));
    if (inPu) return `"${name}" is at a bus with no base voltage in the model, so give ${inPu.point.name}`;
    return `the model has no point "${name}" (vvo check lists them)`;
  }

  /** Results of a load flow, such as voltages and flows, are passed over. */
  write(assignments: readonly Assignment[]): void {
    for (const { point, value } of assignments) {
      writePoint(this.network, this.conditions, point, value);
      if (point.type === 'setting') this.#pinned.add(point.device);
      if (point.type === 'local-mode') this.inLocalMode[value ? 'add' : 'delete'](point.device);
    }
  }

  /** The load flow, after the local controls have settled. Their devices then stay where they came to rest. */
  settle(reactiveLimits: boolean = false): Settling<LoadFlowResult> {
    const controls = this.network.localControls.filter(({ device }) => !this.#pinned.has(device));
    const solve = (conditions: Conditions): LoadFlowResult => this.#loadFlow.solve(conditions, { reactiveLimits });
    const settling = settleLocalControls(this.network, this.conditions, solve, { controls });
    if (settling.result.converged) this.conditions.settings.set(settling.result.state.conditions.settings);
    return settling;
  }

  valuesAt(state: OperatingPoint): Values {
    return readPoints(this.network, state, this.points.points);
  }
}

function valueProblem(network: Network, point: Point, given: PointValue): string | undefined {
  if (isState(point)) return canHold(point, given) ? undefined : 'true, false, 1 or 0';
  if (typeof given !== 'number' || !Number.isFinite(given)) return 'a number';
  if (point.type !== 'setting') return undefined;
  const device = network.devices[point.device];
  if (device.group === 'generators') return given > 0 && given <= 2 ? undefined : 'a voltage in pu';
  if (device.group === 'capacitors') return given >= 0 ? undefined : 'at least 0';
  // A tap may stand outside a range that the configuration has narrowed, but no tap halves a ratio.
  if (device.group !== 'taps' || (given >= device.min && given <= device.max)) return undefined;
  const drive = network.elements.find((element) => element.drive?.device === point.device)?.drive;
  return drive && Math.abs(drive.slope * given) > drive.offset / 2 ? 'a position that a tap can have' : undefined;
}
