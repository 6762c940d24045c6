/** One network's stored state for the length of a tenure: the epoch and mode to start with, and each later change. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { DurableState, Mode } from '../../control/types.js';
import { InputError, messageOf } from '../../errors.js';
import { decodeRecord, encodeRecord, type StateRecord } from './record.js';
import type { Tenure } from './store.js';

/** Epochs count seconds from here, so that they fit a device's 32-bit register until 2088. */
const EPOCH_ORIGIN_MS = Date.UTC(2020, 0, 1);

const CAUTION: Readonly<Record<Mode, number>> = { automatic: 0, advisory: 1, off: 2 };

export interface WantedMode {
  readonly mode: Mode;
  /** True if it was asked for at this very start, as by `--mode`, and not left to a file or the default. */
  readonly isExplicit: boolean;
}

/**
 * The newest instruction holds: the stored mode, unless the wanted one has changed since the last start. A restart
 * with the same command line therefore never undoes an operator's `off`. An explicit mode is also a ceiling, so
 * `--mode advisory` never starts commanding.
 */
export function startingMode(wanted: WantedMode, stored: StateRecord | undefined): Mode {
  if (!stored || stored.configuredMode !== wanted.mode) return wanted.mode;
  const isCeiling = wanted.isExplicit && CAUTION[wanted.mode] > CAUTION[stored.control.mode];
  return isCeiling ? wanted.mode : stored.control.mode;
}

/**
 * Above the stored epoch and, by the clock, above that of any run which ended before `sinceMs`, even one that left no
 * state. That takes waiting for the second of `sinceMs` to end.
 */
async function nextEpoch(storedEpoch: number, sinceMs: number): Promise<number> {
  const secondOf = (timeMs: number): number => Math.floor((timeMs - EPOCH_ORIGIN_MS) / 1000);
  while (secondOf(Date.now()) === secondOf(sinceMs)) await sleep(1000 - (Date.now() % 1000));
  return Math.max(storedEpoch + 1, secondOf(Date.now()));
}

export class StateKeeper {
  readonly #tenure: Tenure;
  #record: StateRecord;
  #isSaved = false;

  private constructor(tenure: Tenure, record: StateRecord) {
    this.#tenure = tenure;
    this.#record = record;
  }

  /** Reads the state and stores a new epoch. Throws an InputError if the store is damaged or unwritable. */
  static async open(tenure: Tenure, network: string, wanted: WantedMode, sinceMs: number): Promise<StateKeeper> {
    const text = await tenure.load().catch((error) => {
      throw new InputError(`cannot read the stored state (${messageOf(error)})`, { file: tenure.place });
    });
    const stored = text === undefined ? undefined : decodeRecord(text, network, tenure.place);
    const keeper = new StateKeeper(tenure, {
      network,
      epoch: await nextEpoch(stored?.epoch ?? 0, sinceMs),
      configuredMode: wanted.mode,
      control: { devices: {}, ...stored?.control, mode: startingMode(wanted, stored) },
    });
    await keeper.save();
    return keeper;
  }

  get epoch(): number {
    return this.#record.epoch;
  }

  /** The newest state, saved or not. */
  get control(): DurableState {
    return this.#record.control;
  }

  update(control: DurableState): void {
    this.#record = { ...this.#record, control };
    this.#isSaved = false;
  }

  /** Resolves once the newest state is durable. */
  async save(): Promise<void> {
    if (this.#isSaved) return;
    const record = this.#record;
    await this.#tenure.save(encodeRecord(record)).catch((error) => {
      throw new InputError(`cannot write the stored state (${messageOf(error)})`, { file: this.#tenure.place });
    });
    this.#isSaved = record === this.#record;
  }
}
