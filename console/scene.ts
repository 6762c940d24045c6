/** One network's topology with its latest voltages and devices, indexed for drawing. */
import type { DeviceRow, Picture, Topology } from './api.js';

export type Side = 'high' | 'low';

/** What a bus looks like: its voltage that is nearest to a limit, or furthest past one. */
export interface BusLook {
  readonly pu: number;
  readonly side?: Side;
}

export const NO_PICTURE: Picture = {
  present_pu: [],
  optimised_pu: [],
  violated_limits: [],
  open_branches: [],
  violations: [],
  trace: [],
};

export class Scene {
  /** Indices of the topology's lists, for each bus. */
  readonly limitsAt: number[][];
  readonly devicesAt: number[][];
  /** The service band that most buses have. */
  readonly band: { readonly min: number; readonly max: number };
  picture: Picture = NO_PICTURE;
  devices: ReadonlyMap<string, DeviceRow> = new Map();
  /** Undefined for a bus that is dead or has no estimate. */
  looks: (BusLook | undefined)[] = [];
  #violated: ReadonlySet<number> = new Set();

  constructor(readonly topology: Topology) {
    this.limitsAt = topology.buses.map(() => []);
    this.devicesAt = topology.buses.map(() => []);
    for (const [index, { bus }] of topology.limits.entries()) this.limitsAt[bus].push(index);
    for (const [index, { bus, to }] of topology.devices.entries()) {
      for (const end of to === undefined ? [bus] : [bus, to]) this.devicesAt[end].push(index);
    }
    this.band = { min: topology.band.min_pu ?? 0.9, max: topology.band.max_pu ?? 1.1 };
  }

  setPicture(picture: Picture): void {
    this.picture = picture;
    this.#violated = new Set(picture.violated_limits);
    const middle = (this.band.min + this.band.max) / 2;
    const urgency = ({ pu, side }: BusLook): number => Math.abs(pu - middle) + (side ? 10 : 0);
    this.looks = this.limitsAt.map((limits) => {
      const looks = limits.flatMap((limit) => {
        const pu = this.present(limit);
        return pu === undefined ? [] : [{ pu, side: this.sideOf(limit) }];
      });
      return looks.sort((a, b) => urgency(b) - urgency(a))[0];
    });
  }

  present(limit: number): number | undefined {
    return this.picture.present_pu[limit] ?? undefined;
  }

  optimised(limit: number): number | undefined {
    return this.picture.optimised_pu[limit] ?? undefined;
  }

  /** The controller says what is a violation, so that the drawings agree with its count. */
  sideOf(limit: number): Side | undefined {
    if (!this.#violated.has(limit)) return undefined;
    return (this.present(limit) ?? 0) > (this.topology.limits[limit].max_pu ?? Infinity) ? 'high' : 'low';
  }
}
