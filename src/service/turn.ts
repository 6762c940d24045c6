/** What flows down the pipeline. */
import type { CycleReport, DeviceReport, Status } from '../control/types.js';
import type { Letter } from './inbox.js';

/** One exchange with the controller: a cycle, or the inbox's letters. Moments are by `performance.now`. */
export interface Turn {
  readonly status: Status;
  /** Of a cycle. */
  readonly report?: CycleReport;
  /** Present if the cycle has a setpoints or advice message to publish. */
  readonly seq?: number;
  /** Of a turn that was no cycle. */
  readonly devices?: readonly DeviceReport[];
  readonly letters: readonly Letter[];
  /** Why the letters' actions are not both in force and stored. */
  readonly problem?: string;
  readonly frameAtMs?: number;
  readonly startedAtMs: number;
  readonly decidedAtMs: number;
}

export interface PublishedTurn extends Turn {
  /** False if the cycle's message, or its commands, did not go out. */
  readonly published: boolean;
}
