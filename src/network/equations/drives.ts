import type { Network } from '../model.js';

/** The drive t of each element that a device scales, with its first two derivatives by the device's setting. */
export class Drives {
  /** For each drive, its element and its device. */
  readonly element: Int32Array;
  readonly device: Int32Array;
  readonly t: Float64Array;
  readonly slope: Float64Array;
  readonly curvature: Float64Array;
  readonly #offset: Float64Array;
  readonly #perStep: Float64Array;
  readonly #isInverse: Uint8Array;

  constructor(network: Network) {
    const driven = network.elements.flatMap(({ drive }, element) => (drive ? [{ ...drive, element }] : []));
    this.element = Int32Array.from(driven, (drive) => drive.element);
    this.device = Int32Array.from(driven, (drive) => drive.device);
    this.#offset = Float64Array.from(driven, (drive) => drive.offset);
    this.#perStep = Float64Array.from(driven, (drive) => drive.slope);
    this.#isInverse = Uint8Array.from(driven, (drive) => Number(drive.exponent === -1));
    this.t = new Float64Array(driven.length);
    this.slope = new Float64Array(driven.length);
    this.curvature = new Float64Array(driven.length);
  }

  update(settings: Float64Array): void {
    const { device, t, slope, curvature } = this;
    const offset = this.#offset;
    const perStep = this.#perStep;
    const isInverse = this.#isInverse;
    for (let k = 0; k < device.length; k++) {
      const base = offset[k] + perStep[k] * settings[device[k]];
      if (isInverse[k]) {
        t[k] = 1 / base;
        slope[k] = -perStep[k] * t[k] * t[k];
        curvature[k] = -2 * perStep[k] * slope[k] * t[k];
      } else {
        t[k] = base;
        slope[k] = perStep[k];
      }
    }
  }
}
