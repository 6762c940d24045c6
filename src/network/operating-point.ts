import type { Conditions } from './conditions.js';

/** A solved network, from a load flow, an estimate or an optimum. It shares no buffer with the solver. */
export interface OperatingPoint {
  readonly conditions: Conditions;
  /** V = e + jf of node i at 2i and 2i + 1. A dead node has 0. */
  readonly voltages: Float64Array;
  /** For each node: 1 if a slack node feeds it. */
  readonly live: Uint8Array;
  /** For each regulated node: active power produced beyond its units' schedule, which is 0 but at a slack node. */
  readonly slackP: Float64Array;
  /** For each regulated node: all the reactive power produced there. */
  readonly regulatedQ: Float64Array;
  /** Active power lost in the elements that count as loss. */
  readonly lossesMw: number;
  /** Active power that the network takes: its losses, loads and shunts. This is what CVR lowers. */
  readonly demandMw: number;
}
