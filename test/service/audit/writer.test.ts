import { appendFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { AuditWriter } from '../../../src/service/audit/writer.js';
import { tempFolder } from '../../support/vvo-process.js';

const checkpoint = (cause: string) => `<${cause}>`;
const contentsOf = (folder: string) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));

async function write(writer: AuditWriter, ...lines: string[]) {
  for (const line of lines) {
    writer.add([line]);
    await writer.flush(false, checkpoint);
  }
  await writer.close();
}

describe('the audit log', () => {
  it('begins each new file with a checkpoint, and keeps only the newest files', async () => {
    const directory = tempFolder();
    await write(new AuditWriter({ directory, fileBytes: 8, files: 2 }), 'aaa', 'bbb', 'ccc', 'ddd', 'eee');
    expect(contentsOf(directory)).toEqual({
      'audit-000002.jsonl': '<rotation>\nccc\nddd\n',
      'audit-000003.jsonl': '<rotation>\neee\n',
    });
  });

  it('goes on in the newest file after a restart, on a line of its own', async () => {
    const options = { directory: tempFolder(), fileBytes: 1000, files: 2 };
    await write(new AuditWriter(options), 'whole');
    appendFileSync(join(options.directory, 'audit-000001.jsonl'), 'cut sh');
    await write(new AuditWriter(options), 'start');
    expect(contentsOf(options.directory)).toEqual({ 'audit-000001.jsonl': 'whole\ncut sh\nstart\n' });
  });

  it('marks the gap where it could not write', async () => {
    const directory = join(tempFolder(), 'north');
    const writer = new AuditWriter({ directory, fileBytes: 1000, files: 2 });
    writeFileSync(directory, 'a file in the way');
    await expect(write(writer, 'lost')).rejects.toThrow(/north: cannot write the audit log/);
    rmSync(directory);
    await write(writer, 'follows what was lost', 'next');
    expect(contentsOf(directory)).toEqual({ 'audit-000001.jsonl': 'follows what was lost\n<gap>\nnext\n' });
  });
});
