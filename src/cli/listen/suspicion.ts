/** Whether a value looks to be in the wrong unit, by its distance from the model's own. It is a hint, not a proof. */
import { isStepped, type Network } from '../../network/model.js';
import type { PointValue } from '../../network/point-values.js';
import { isState, type Point } from '../../network/points.js';

/** The unit that would explain a value, and how many of it make one of the point's. */
type Guess = readonly [unit: string, perUnit: number];

/** Real loads stay within these multiples of the model's, and a factor of 1000 does not. */
const MOST_MULTIPLE = 30;
const LEAST_MULTIPLE = 1 / 200;

export class UnitJudge {
  readonly #network: Network;
  readonly #expected: Readonly<Record<string, PointValue>>;
  readonly #meanLoadMva: number;

  /** `expected` holds the model's load flow, or nothing if that has no solution. */
  constructor(network: Network, expected: Readonly<Record<string, PointValue>>) {
    const loads = network.ports.filter(({ unit }) => network.units[unit].kind === 'load');
    this.#network = network;
    this.#expected = expected;
    this.#meanLoadMva =
      (network.baseMva * loads.reduce((sum, { p, q }) => sum + Math.hypot(p, q), 0)) / (loads.length || 1);
  }

  /** In words, or undefined for a value that could be right. */
  suspicion(point: Point, value: number): string | undefined {
    if (isState(point)) return value === 0 || value === 1 ? undefined : 'a state must be 0 or 1';
    switch (point.type) {
      case 'voltage':
        return voltageSuspicion(value, this.#baseKv(point.from) * point.nominalPu);
      case 'angle':
        return Math.abs(value) > 360 ? 'is too large for degrees' : undefined;
      case 'setting':
        return this.#settingSuspicion(point.device, value);
      default:
        return this.#powerSuspicion(point, value);
    }
  }

  #baseKv(node: number): number {
    return this.#network.buses[this.#network.nodes[node].bus].baseKv;
  }

  #settingSuspicion(index: number, value: number): string | undefined {
    const device = this.#network.devices[index];
    if (device.group === 'generators') {
      const regulated = this.#network.regulatedNodes.find(({ devices }) => devices.includes(index));
      return voltageSuspicion(value, regulated ? this.#baseKv(regulated.node) : 0);
    }
    if (isStepped(device) && !Number.isInteger(value)) return 'is not a whole step: a ratio, or Mvar?';
    const slack = isStepped(device) ? 0 : device.max - device.min;
    if (value >= device.min - slack && value <= device.max + slack) return undefined;
    return `is outside the device's range: ${isStepped(device) ? 'counted from another position' : 'in kvar'}?`;
  }

  #powerSuspicion(point: Point, value: number): string | undefined {
    const { name } = point;
    const modelled = (one: string): number => Number(this.#expected[one]);
    const isCurrent = point.type === 'flow' && point.part === 'i';
    const active = name.replace(/\/q(_from|_to)?_mvar/, '/p$1_mw');
    const reactive = name.replace(/\/p(_from|_to)?_mw/, '/q$1_mvar');
    const apparent = isCurrent ? modelled(name) : Math.hypot(modelled(active), modelled(reactive));
    // A flow or a unit that the model has near zero may well carry a usual load.
    const multiple = Math.abs(value) / Math.max(apparent, isCurrent ? 10 : this.#meanLoadMva);
    const unit = name === active ? 'W' : 'var';
    if (multiple > MOST_MULTIPLE) {
      return isCurrent
        ? 'is far too large for amperes'
        : `looks like ${multiple > 1000 * MOST_MULTIPLE ? '' : 'k'}${unit}`;
    }
    const isLoad = name.startsWith('load/') && name === active && modelled(name) > 0;
    if (isLoad && value < 0) return 'has the wrong sign, unless the load exports';
    const isTiny = value !== 0 && Math.abs(value) < LEAST_MULTIPLE * apparent;
    if (isTiny && isCurrent) return 'looks like kA';
    return isTiny && isLoad ? 'is far too small: per unit, or scaled twice?' : undefined;
  }
}

function voltageSuspicion(value: number, baseKv: number): string | undefined {
  const isNear = (perUnit: number): boolean => Math.abs(value / perUnit - 1) < 0.15;
  if (value === 0 || (value > 0.7 && value < 1.3)) return undefined;
  const guesses: Guess[] = [
    ['kV', baseKv],
    ['volts', 1000 * baseKv],
    ['kV between lines', Math.sqrt(3) * baseKv],
    ['kV to ground', baseKv / Math.sqrt(3)],
    ['per cent', 100],
    ['volts on a 120 V base', 120],
    ['per unit on a base that is √3 off', value > 1 ? Math.sqrt(3) : 1 / Math.sqrt(3)],
  ];
  const distance = ([, perUnit]: Guess): number => Math.abs(value / perUnit - 1);
  const [guess] = guesses.filter(([, perUnit]) => isNear(perUnit)).sort((a, b) => distance(a) - distance(b));
  return guess ? `looks like ${guess[0]}` : 'is far from 1 pu';
}
