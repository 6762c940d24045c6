/** What the main thread and a worker say to each other. */
import type { ModelConfig } from '../../config/schema.js';
import type { DeviceReport, DurableState, RefusedValue, Status } from '../../control/types.js';
import type { Network } from '../../network/model.js';
import type { Picture, Topology } from '../http/api-types.js';
import type { CycleRun } from '../steps.js';

export interface CycleRequest {
  readonly timeMs: number;
  /** How long it may take. */
  readonly budgetMs: number;
  readonly trace: boolean;
}

/** `beginning` and `steps` are JSON: the audit log's own lines. */
export type Request =
  | { readonly type: 'load'; readonly config: ModelConfig }
  | { readonly type: 'start'; readonly network: Network; readonly beginning: string }
  | { readonly type: 'steps'; readonly steps: readonly string[]; readonly timeMs: number }
  | { readonly type: 'cycle'; readonly steps: readonly string[]; readonly cycle: CycleRequest }
  | { readonly type: 'picture' }
  | { readonly type: 'topology' }
  /** Has no reply. */
  | { readonly type: 'drop' };

export interface Envelope {
  readonly seat: number;
  readonly request: Request;
}

interface Answer {
  readonly status: Status;
  readonly refused: readonly RefusedValue[];
  /** Present if it has changed since the last answer that had it. */
  readonly durable?: DurableState;
}

/** By the type of the request. */
export interface Answers {
  readonly load: { readonly network: Network; readonly sha256: string };
  readonly start: { readonly status: Status };
  readonly steps: Answer & { readonly devices: readonly DeviceReport[] };
  readonly cycle: Answer & { readonly cycle: CycleRun & { readonly busyMs: number } };
  readonly picture: Picture;
  readonly topology: Topology;
}

export interface Failure {
  readonly failure: string;
  /** True for an InputError. */
  readonly isBadInput: boolean;
  readonly stack?: string;
}

export type Reply = Answers[keyof Answers] | Failure;
