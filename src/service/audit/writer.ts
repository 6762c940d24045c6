/** Writes one network's audit log: numbered files of JSON Lines, of which the oldest are deleted. */
import { type FileHandle, mkdir, open, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError, messageOf } from '../../errors.js';

export interface AuditOptions {
  readonly directory: string;
  readonly fileBytes: number;
  readonly files: number;
}

/** Gives the `start` line for the present moment, from which what follows can be replayed alone. */
export type Checkpoint = (cause: 'rotation' | 'gap') => string;

const FILE_NAME = /^audit-(\d+)\.jsonl$/;

/** The audit files of a directory, the oldest first. */
export async function listAuditFiles(directory: string): Promise<{ path: string; number: number }[]> {
  return (await readdir(directory))
    .flatMap((name) => {
      const match = FILE_NAME.exec(name);
      return match ? [{ path: join(directory, name), number: Number(match[1]) }] : [];
    })
    .sort((a, b) => a.number - b.number);
}

export class AuditWriter {
  readonly #options: AuditOptions;
  #lines: string[] = [];
  #file: FileHandle | undefined;
  #bytes = 0;
  #isAtLineStart = true;
  #hasGap = false;

  constructor(options: AuditOptions) {
    this.#options = options;
  }

  add(lines: readonly string[]): void {
    this.#lines.push(...lines);
  }

  /** Hands the lines to the system, after which they outlive the process; `isVital` waits for the disk too. */
  async flush(isVital: boolean, checkpoint: Checkpoint): Promise<void> {
    const lines = this.#hasGap ? [...this.#lines, checkpoint('gap')] : this.#lines;
    this.#lines = [];
    try {
      if (!this.#file) await this.#openNewest();
      await this.#append(lines, isVital);
      this.#hasGap = false;
      if (this.#bytes < this.#options.fileBytes) return;
      await this.#openNext();
      await this.#append([checkpoint('rotation')], false);
      // However large a checkpoint is, a file holds more than that.
      this.#bytes = 0;
    } catch (error) {
      this.#hasGap = true;
      await this.close();
      throw new InputError(`cannot write the audit log (${messageOf(error)})`, { file: this.#options.directory });
    }
  }

  async close(): Promise<void> {
    const file = this.#file;
    this.#file = undefined;
    await file?.close().catch(() => {});
  }

  /** A restart goes on in the newest file, so that a process which keeps crashing does not rotate the history away. */
  async #openNewest(): Promise<void> {
    await mkdir(this.#options.directory, { recursive: true });
    const newest = (await listAuditFiles(this.#options.directory)).at(-1);
    if (!newest) return this.#openNext();
    this.#file = await open(newest.path, 'a+');
    this.#bytes = (await this.#file.stat()).size;
    const { buffer } = await this.#file.read(Buffer.from('\n'), 0, 1, Math.max(0, this.#bytes - 1));
    this.#isAtLineStart = buffer.toString() === '\n';
  }

  async #openNext(): Promise<void> {
    const { directory, files } = this.#options;
    await this.close();
    const existing = await listAuditFiles(directory);
    const number = (existing.at(-1)?.number ?? 0) + 1;
    this.#file = await open(join(directory, `audit-${String(number).padStart(6, '0')}.jsonl`), 'ax');
    this.#bytes = 0;
    this.#isAtLineStart = true;
    for (const { path } of existing.slice(0, Math.max(0, existing.length + 1 - files))) await rm(path, { force: true });
  }

  async #append(lines: readonly string[], isVital: boolean): Promise<void> {
    if (lines.length === 0 || !this.#file) return;
    const bytes = Buffer.from(`${this.#isAtLineStart ? '' : '\n'}${lines.join('\n')}\n`);
    await this.#file.appendFile(bytes);
    this.#isAtLineStart = true;
    this.#bytes += bytes.length;
    if (isVital) await this.#file.datasync();
  }
}
