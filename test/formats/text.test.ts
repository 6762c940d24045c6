import { describe, expect, it } from 'vitest';
import { decodeText, readText } from '../../src/formats/text.js';
import { scratch } from '../support/scratch.js';

const TEXT = 'name: Süd\nbus: 1\n';
const littleEndian = (text: string) => Buffer.from(text, 'utf16le');

describe('text', () => {
  it.each([
    ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
    ['Windows line ends', Buffer.from(TEXT.replaceAll('\n', '\r\n'))],
    ['old Mac line ends', Buffer.from(TEXT.replaceAll('\n', '\r'))],
    ['UTF-16 with a mark', littleEndian(`\ufeff${TEXT}`)],
    ['UTF-16 without one', littleEndian(TEXT)],
    ['big-endian UTF-16', littleEndian(`\ufeff${TEXT}`).swap16()],
    ['Windows-1252', Buffer.from(TEXT, 'latin1')],
    ['a closing Ctrl-Z', Buffer.from(`${TEXT}\x1a`)],
  ])('saved as %s reads the same', (_, bytes) => {
    expect(decodeText(bytes, 'a')).toBe(TEXT);
  });

  it("has Windows-1252's own characters", () => {
    expect(decodeText(Uint8Array.of(0x80, 0x96), 'a')).toBe('€–');
  });

  it('keeps its UTF-8 beside a stray byte', () => {
    expect(decodeText(Buffer.concat([Buffer.from('Süd '), Uint8Array.of(0xb0)]), 'a')).toBe('Süd °');
  });

  it('is refused with advice where it is a workbook, too large or missing', () => {
    const path = scratch({ 'a.csv': 'PK\x03\x04', 'b.m': Buffer.alloc(2 ** 20 + 1, 32) });
    expect(() => readText(path('a.csv'))).toThrow(/save the sheet as CSV/);
    expect(() => readText(path('b.m'), 2 ** 20)).toThrow(/larger than the limit of 1 MiB/);
    expect(() => readText(path('c.m'))).toThrow(/c\.m: no such file/);
  });
});
