/** The lines of an audit log. docs/service.md describes them. */
import { createHash } from 'node:crypto';
import { formatTime } from '../../bus/time.js';
import type { ModelConfig } from '../../config/schema.js';
import type { Alarm, Command, CommandOutcome, Status } from '../../control/types.js';
import type { Network } from '../../network/model.js';
import type { Beginning, CycleRun, Step } from '../steps.js';

export const AUDIT_VERSION = 1;

/** Opens every file, and stands wherever a controller was made anew. It holds all that a new controller is given. */
export interface StartRecord extends Beginning {
  readonly type: 'start';
  readonly version: number;
  readonly time: string;
  /** After `rotation` the controller is the same as before. After `gap` it is too, but records were lost. */
  readonly cause: 'start' | 'restart' | 'rotation' | 'gap';
  readonly network: string;
  readonly epoch: number;
  readonly model_sha256: string;
  /** The configuration's keys that shape the model. */
  readonly config: ModelConfig;
}

export interface Decision {
  readonly outcome: string;
  readonly state: Status['state'];
  readonly mode: Status['mode'];
  readonly commands: readonly Command[];
  readonly alarms: readonly Alarm[];
}

export interface CycleRecord extends Decision {
  readonly type: 'cycle';
  readonly time: string;
  /** That of the setpoints or advice message. */
  readonly seq?: number;
  readonly based_on?: string;
  readonly read_backs?: readonly CommandOutcome[];
  readonly losses_mw?: number;
  readonly overdue_at_check?: number;
}

/** A refused frame or value, a failed worker, or a `gap`, after which nothing can be replayed until the next start. */
export interface NoteRecord {
  readonly type: 'note';
  readonly time: string;
  readonly cause: string;
  readonly message: string;
}

export type AuditRecord = StartRecord | Step | CycleRecord | NoteRecord;

export function cycleRecord({ report, overdueAtCheck }: CycleRun, seq?: number): CycleRecord {
  const { timeMs, outcome, status, commands, outcomes, present } = report;
  const { state, mode, alarms, basedOnMs } = status;
  return {
    type: 'cycle',
    time: formatTime(timeMs),
    seq,
    based_on: basedOnMs === undefined ? undefined : formatTime(basedOnMs),
    outcome,
    state,
    mode,
    commands,
    alarms,
    read_backs: outcomes.length > 0 ? outcomes : undefined,
    losses_mw: present?.lossesMw,
    overdue_at_check: overdueAtCheck,
  };
}

/** `steps` are already JSON. */
export function startLine(record: Omit<StartRecord, 'type' | 'version' | 'steps'>, steps: readonly string[]): string {
  const head = JSON.stringify({ type: 'start', version: AUDIT_VERSION, ...record });
  return `${head.slice(0, -1)},"steps":[${steps.join()}]}`;
}

/** Tells whether a model's files have changed. Its warnings hold paths, and its name is the user's choice. */
export function modelDigest(network: Network): string {
  return createHash('sha256')
    .update(JSON.stringify({ ...network, name: undefined, warnings: undefined }))
    .digest('hex');
}
