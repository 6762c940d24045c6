/** Files that commands write. */
import { renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { fileError } from '../formats/text.js';

/** An interrupted write leaves the earlier file as it was. */
export function writeWhole(path: string, text: string): void {
  const temporary = `${path}.${process.pid}.tmp`;
  try {
    // A device or a pipe cannot be replaced.
    if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
      writeFileSync(path, text);
      return;
    }
    writeFileSync(temporary, text, { flag: 'wx' });
    try {
      renameSync(temporary, path);
    } finally {
      rmSync(temporary, { force: true });
    }
  } catch (error) {
    throw fileError(error, path);
  }
}
