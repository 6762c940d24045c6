import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { judgeSetpoints } from '../../src/bus/device-rule.js';
import { parseFrame } from '../../src/bus/frame.js';
import { DEFAULT_LIMITS, Gate } from '../../src/bus/limits.js';
import { parseTime } from '../../src/bus/time.js';

const TWO_PM = Date.UTC(2027, 0, 15, 14);

describe('a time', () => {
  it.each(['2027-01-15T14:00:00.000Z', '2027-01-15 15:30+01:30', '2027-01-15T09:00:00,0-0500', TWO_PM, `${TWO_PM}`])(
    'is read from %j',
    (time) => expect(parseTime(time)).toBe(TWO_PM),
  );

  it.each(['2027-01-15T14:00:00', '2027-02-30T14:00:00Z', '01/02/2027', '', -1, TWO_PM * 1e6, null])(
    'is not guessed from %j',
    (time) => expect(parseTime(time)).toBeUndefined(),
  );
});

describe('a frame', () => {
  it('loses only the values that cannot be read', () => {
    const values = {
      text: ' 2.5e1 ',
      state: 'TRUE',
      unsure: { value: 1, quality: 'Uncertain' },
      dead: { value: null, quality: 'bad' },
      ...{ empty: '', comma: '1,5', hex: '0x10', nothing: null, list: [1], odd: { value: 1, quality: 'fine' } },
    };
    const { frame, rejects } = parseFrame(`\ufeff${JSON.stringify({ time: TWO_PM, values })}`);
    expect(frame.readings).toEqual([
      { point: 'text', value: 25, quality: 'good' },
      { point: 'state', value: true, quality: 'good' },
      { point: 'unsure', value: 1, quality: 'uncertain' },
      { point: 'dead', value: Number.NaN, quality: 'bad' },
    ]);
    expect(rejects.map(({ point }) => point)).toEqual(['empty', 'comma', 'hex', 'nothing', 'list', 'odd']);
  });

  it('gives readings or a cause, whatever JSON it is', () => {
    const frames = fc.oneof(fc.jsonValue(), fc.record({ time: fc.constant(TWO_PM), values: fc.jsonValue() }));
    const isHandled = (json) => {
      const { frame, rejects } = parseFrame(JSON.stringify(json));
      return frame?.readings.every(({ value }) => Number.isFinite(Number(value))) ?? rejects.length === 1;
    };
    fc.assert(fc.property(frames, isHandled), { seed: 6, numRuns: 300 });
  });
});

describe('the limits on rate', () => {
  const admitted = (gate, count, bytes, nowMs) =>
    Array.from({ length: count }, () => gate.refusal({ topic: 't', payload: new Uint8Array(bytes) }, nowMs)).filter(
      (refusal) => refusal?.cause !== 'too_fast',
    ).length;

  it("let through a second's worth of messages, and then as time passes", () => {
    const gate = new Gate({ ...DEFAULT_LIMITS, maxMessagesPerSecond: 10 });
    expect([0, 500, 60_000].map((nowMs) => admitted(gate, 100, 1, nowMs))).toEqual([10, 5, 10]);
  });

  it('count bytes too', () => {
    const gate = new Gate({ ...DEFAULT_LIMITS, maxBytes: 100, maxBytesPerSecond: 400 });
    expect([0, 500].map((nowMs) => admitted(gate, 10, 100, nowMs))).toEqual([4, 2]);
  });
});

it('a device takes only a newer message, and only in time', () => {
  const verdict = (epoch, seq, nowMs = TWO_PM) =>
    judgeSetpoints({ epoch, seq, valid_until: '2027-01-15T14:00:00Z' }, { epoch: 3, seq: 41 }, nowMs);
  expect([verdict(3, 42), verdict(4, 0)]).toEqual(['accepted', 'accepted']);
  expect([verdict(3, 41), verdict(2, 99)]).toEqual(['out_of_order', 'out_of_order']);
  expect(verdict(4, 0, TWO_PM + 1)).toBe('expired');
});
