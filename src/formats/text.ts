/** Text files as editors, Windows and spreadsheets save them. Every reader gets its text from here. */
import { isUtf8 } from 'node:buffer';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { InputError, messageOf } from '../errors.js';

const MIB = 2 ** 20;

/** Ten times the largest public case. */
export const MAX_TEXT_BYTES = 256 * MIB;

export const STANDARD_INPUT = 'standard input';

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'no such file or folder',
  EISDIR: 'is a folder, not a file',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EEXIST: 'exists already',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
};

/** What Windows-1252 has at 0x80 to 0x9f, where it differs from Latin-1. Node 20's own decoder leaves these out. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

const UTF_8_OR_HIGH_BYTE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

/** A file's text, with `\n` for every line end and no byte-order mark. Pipes such as /dev/stdin are read too. */
export function readText(path: string, maxBytes: number = MAX_TEXT_BYTES): string {
  return decodeText(readBytes(path, maxBytes), path);
}

/** The same for standard input, by its descriptor: /dev/stdin cannot be opened on a socket, or on Windows. */
export function readStandardInput(): string {
  return decodeText(
    readBytes(STANDARD_INPUT, MAX_TEXT_BYTES, () => 0),
    STANDARD_INPUT,
  );
}

/** A failure of the file system, in the user's terms. */
export function fileError(error: unknown, file: string): InputError {
  if (error instanceof InputError) return error;
  return new InputError(FILE_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error), { file });
}

function readBytes(file: string, maxBytes: number, open: () => number = () => openSync(file, 'r')): Buffer {
  const tooLarge = (): InputError => new InputError(`is larger than the limit of ${maxBytes / MIB} MiB`, { file });
  let descriptor: number | undefined;
  try {
    descriptor = open();
    const { size } = fstatSync(descriptor);
    if (size > maxBytes) throw tooLarge();
    // A pipe has no size, so the limit is also kept while reading.
    let buffer = Buffer.allocUnsafe(size + 65_536);
    let length = 0;
    for (;;) {
      if (length === buffer.length) buffer = Buffer.concat([buffer], Math.min(2 * length, maxBytes + 1));
      const count = readSome(descriptor, buffer.subarray(length));
      if (count === 0) return buffer.subarray(0, length);
      length += count;
      if (length > maxBytes) throw tooLarge();
    }
  } catch (error) {
    throw fileError(error, file);
  } finally {
    if (descriptor !== undefined && descriptor !== 0) closeSync(descriptor);
  }
}

/** An inherited descriptor may be non-blocking, and then has to be asked again. */
function readSome(descriptor: number, into: Buffer): number {
  for (;;) {
    try {
      return readSync(descriptor, into);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
  }
}

/** UTF-8, UTF-16 in either byte order, with or without a mark, and else Windows-1252. */
export function decodeText(content: Uint8Array, file: string): string {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  refuseBinary(bytes, file);
  const encoding = utf16Order(bytes);
  const decoded = encoding ? new TextDecoder(encoding).decode(bytes) : decodeBytewise(bytes);
  // A mark may also start a line, where files were joined. DOS editors end a file with Ctrl-Z.
  // Some exporters pad a line with NUL, as in EPRI's ckt5.
  const text = decoded
    .replace(/(?<!\0)\0+(?=[\r\n]|$)/g, '')
    .replace(/\r\r?\n|\r/g, '\n')
    .replace(/^\ufeff+/gm, '');
  if (text.includes('\0')) throw new InputError('is not a text file: it holds NUL bytes', { file });
  return text.endsWith('\x1a') ? text.slice(0, -1) : text;
}

function refuseBinary(bytes: Buffer, file: string): void {
  const formats: [signature: string, advice: string][] = [
    ['PK\x03\x04', 'is a ZIP archive or an Excel workbook; unpack it, or save the sheet as CSV'],
    ['\xd0\xcf\x11\xe0', 'is an Excel workbook; save the sheet as CSV'],
    ['\x1f\x8b', 'is compressed with gzip; unpack it first'],
    ['MATLAB 5.0 MAT-file', "is a binary MAT-file; write it as a .m file with MATPOWER's savecase"],
    ['MATLAB 7.3 MAT-file', "is a binary MAT-file; write it as a .m file with MATPOWER's savecase"],
    ['\xff\xfe\0\0', 'is UTF-32; save it as UTF-8'],
    ['\0\0\xfe\xff', 'is UTF-32; save it as UTF-8'],
    ['version https://git-lfs', 'is a Git LFS pointer, not the file itself; run "git lfs pull"'],
  ];
  const head = bytes.toString('latin1', 0, 32);
  const format = formats.find(([signature]) => head.startsWith(signature));
  if (format) throw new InputError(format[1], { file });
}

/** Without a mark, UTF-16 shows by the zero that goes with each ASCII character. */
function utf16Order(bytes: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const sample = bytes.subarray(0, 1024);
  const zeros = [0, 0];
  sample.forEach((byte, at) => {
    if (byte === 0) zeros[at % 2]++;
  });
  if (Math.max(...zeros) <= sample.length / 4) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

/** A UTF-8 file that was edited once in an older editor has both kinds of character. */
function decodeBytewise(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString('utf8');
  const text = bytes.toString('latin1');
  const single = (byte: string): string => WINDOWS_1252[byte.charCodeAt(0) - 0x80] ?? byte;
  let surplusOfUtf8 = 0;
  const mixed = text.replace(UTF_8_OR_HIGH_BYTE, (found) => {
    surplusOfUtf8 += found.length > 1 ? 1 : -1;
    return found.length > 1 ? Buffer.from(found, 'latin1').toString('utf8') : single(found);
  });
  return surplusOfUtf8 >= 0 || mixed.startsWith('\ufeff') ? mixed : text.replace(/[\x80-\x9f]/g, single);
}
