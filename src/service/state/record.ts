/** The stored state of one network, as text. */
import { createHash } from 'node:crypto';
import type { DurableState, Mode } from '../../control/types.js';
import { InputError } from '../../errors.js';

const VERSION = 1;

export interface StateRecord {
  readonly network: string;
  readonly epoch: number;
  /** The mode that the flags and the configuration asked for at the last start. */
  readonly configuredMode: Mode;
  readonly control: DurableState;
}

export function encodeRecord(record: StateRecord): string {
  return `${JSON.stringify({ version: VERSION, sha256: digest(record), state: record })}\n`;
}

/** Throws an InputError unless `text` is what `encodeRecord` wrote for this network. */
export function decodeRecord(text: string, network: string, place: string): StateRecord {
  const refuse = (problem: string): never => {
    throw new InputError(problem, { file: place });
  };
  const damaged = (how: string): never =>
    refuse(
      `the stored state is damaged: ${how}. No command is sent without it. Restore it from a backup, ` +
        'or delete it to start afresh, with no lock-outs and full budgets',
    );
  const { version, sha256, state } = parseObject(text) ?? damaged(text.trim() ? 'it is not JSON' : 'it is empty');
  if (typeof version === 'number' && version > VERSION) {
    refuse(`the stored state has version ${version}, and this release reads up to ${VERSION}. Upgrade vvo-controller`);
  }
  if (version !== VERSION) damaged('it has no version');
  if (state === undefined || sha256 !== digest(state)) damaged('it does not match its checksum');
  const record = state as StateRecord;
  if (record.network !== network) {
    refuse(`the stored state is that of the network ${JSON.stringify(record.network)}, not of "${network}"`);
  }
  return record;
}

function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    // `trim` also takes off the byte-order mark that an editor may have added.
    const value = JSON.parse(text.trim());
    return typeof value === 'object' && value !== null ? value : undefined;
  } catch {
    return undefined;
  }
}

function digest(state: unknown): string {
  return createHash('sha256').update(JSON.stringify(state)).digest('hex');
}
