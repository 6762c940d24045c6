/** What must be on the disk before a command leaves: the state that it depends on, and its audit record. */
import { formatTime } from '../bus/time.js';
import type { DurableState } from '../control/types.js';
import { messageOf } from '../errors.js';
import type { NoteRecord } from './audit/records.js';
import type { AuditWriter, Checkpoint } from './audit/writer.js';
import type { Inbox } from './inbox.js';
import type { StateKeeper } from './state/keeper.js';
import type { Turn } from './turn.js';

export class Ledger {
  readonly #keeper: StateKeeper;
  readonly #audit: AuditWriter | undefined;
  readonly #inbox: Inbox;
  readonly #now: () => number;
  #writing: Promise<PromiseSettledResult<void>[]> | undefined;

  constructor(keeper: StateKeeper, audit: AuditWriter | undefined, inbox: Inbox, now: () => number) {
    this.#now = now;
    this.#keeper = keeper;
    this.#audit = audit;
    this.#inbox = inbox;
  }

  get epoch(): number {
    return this.#keeper.epoch;
  }

  get state(): DurableState {
    return this.#keeper.control;
  }

  /** `lines` is not called where there is no audit log. */
  enter(lines: () => readonly string[], state?: DurableState): void {
    if (state) this.#keeper.update(state);
    this.#audit?.add(lines());
  }

  note(cause: string, message: string): void {
    const record: NoteRecord = { type: 'note', time: formatTime(this.#now()), cause, message };
    this.#audit?.add([JSON.stringify(record)]);
  }

  /** Never rejects: a failure is a fault in the inbox, which keeps the turn from being published. */
  async commit(turn: Turn, checkpoint: Checkpoint): Promise<Turn> {
    const hasCommands = turn.status.state === 'controlling' && Boolean(turn.report?.commands.length);
    const isVital = hasCommands || turn.letters.some(({ step }) => step.type === 'action');
    const failure = await this.write(isVital, checkpoint);
    if (failure === undefined) {
      this.#inbox.clear('store_failed');
      return turn;
    }
    this.#inbox.raise('store_failed', failure);
    return { ...turn, problem: turn.problem ?? `The action is in force, but may not outlive a restart: ${failure}` };
  }

  /** Resolves with what went wrong, if anything did. */
  async write(isVital: boolean, checkpoint: Checkpoint): Promise<string | undefined> {
    this.#writing = Promise.allSettled([this.#keeper.save(), this.#audit?.flush(isVital, checkpoint)]);
    const [state, audit] = (await this.#writing).map((result) =>
      result.status === 'rejected' ? messageOf(result.reason) : undefined,
    );
    if (audit) this.note('gap', `records were lost before this one: ${audit}`);
    return state ?? audit;
  }

  async close(checkpoint: Checkpoint): Promise<void> {
    await this.#writing;
    await this.#audit?.flush(false, checkpoint).catch(() => {});
    await this.#audit?.close();
  }
}
