import type { Network } from '../network/model.js';
import type { LeastSquares, Row } from './least-squares.js';
import { LinearRow } from './rows.js';
import type { States } from './states.js';
import { NONE, type Unknowns } from './unknowns.js';

/** Standard deviations: of a setting about its read-back, in steps, and without one, as a share of its range. */
const READ_BACK_SIGMA = 0.003;
const UNKNOWN_SHARE = 0.2;

/** Tap positions and capacitor steps, one row each. A read-back is all but exact, yet it can be found wrong. */
export class Steps {
  readonly rows: readonly Row[];
  readonly firstRow: number;
  /** The device of each row. */
  readonly devices: readonly number[];
  readonly #states: States;
  readonly #ranges: readonly number[];

  constructor(network: Network, { setting }: Unknowns, states: States, firstRow: number) {
    this.firstRow = firstRow;
    this.devices = [...setting.keys()].filter((device) => setting[device] !== NONE);
    this.rows = this.devices.map((device) => new LinearRow([setting[device]], [1]));
    this.#states = states;
    this.#ranges = this.devices.map((device) => Math.max(1, network.devices[device].max - network.devices[device].min));
  }

  state({ target, sigma }: LeastSquares): void {
    const { conditions, isReadBack } = this.#states;
    this.devices.forEach((device, k) => {
      target[this.firstRow + k] = conditions.settings[device];
      sigma[this.firstRow + k] = isReadBack[device] ? READ_BACK_SIGMA : UNKNOWN_SHARE * this.#ranges[k];
    });
  }
}
