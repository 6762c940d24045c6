import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readPointList } from '../../../src/bus/tags/point-list.js';
import { Csv } from '../../../src/formats/csv/index.js';
import { Problems } from '../../../src/problems.js';
import { configured } from '../helpers.js';

const HEADER = 'point,topic,tag,scale,sign,command_topic,command_tag\n';
const fromCsv = (text, settings = {}) => configured({ tags: { file: 'list.csv' }, ...settings }, { 'list.csv': text });

describe('a point list', () => {
  it('reads the same as a European spreadsheet saves it', async () => {
    const clean = await fromCsv('point,topic,scale,sign\nload/9/p_mw,süd/p,0.5,-1\n');
    const saved =
      '\ufeffPoints of Süd;;;\r\n\r\n Point ;TOPIC;Scale;Sign;Notes\r\n;;;\r\nLoad/9/P_MW;süd/p;0,5;-;new\r\n';
    expect(clean.tags.tags).toEqual([{ point: 'load/9/p_mw', topic: 'süd/p', gain: -0.5, offset: 0 }]);
    expect((await fromCsv(Buffer.from(saved, 'utf16le'))).tags).toEqual(clean.tags);
  });

  it.each([
    ['name,address\na,b', /list\.csv: has no header row/],
    ['point,topic,scael\nload/9/p_mw,a,2', /list\.csv:1: the column "scael" .*did you mean "scale"/],
    ['point,topic,unit\nload/9/p_mw,a,kW', /list\.csv:1: the column "unit"/],
    ['point,topic,scale\nload/9/p_mw,a,0,5', /:2: "5" is in column 4, which has no name/],
    [`${HEADER}load/9/p_wm,a`, /:2: the model has no point .*did you mean "load\/9\/p_mw"/],
    [`${HEADER}load/9/p_mw,a\nload/9/p_kw,b`, /:3: load\/9\/p_mw: is mapped twice/],
    [`${HEADER}load/9/p_mw,`, /:2: the row has no topic/],
    [`${HEADER}load/9/p_mw,a/+`, /without wildcards/],
    [`${HEADER}load/9/p_mw,a,,0`, /scale must not be 0/],
    [`${HEADER}load/9/p_mw,a,,,2`, /sign must be 1 or -1/],
    [`${HEADER}load/9/p_mw,a,P\nload/9/q_mvar,a`, /both with a tag and without/],
    [`${HEADER}load/9/p_mw,a,,,,b`, /is no control/],
    [`${HEADER}tap/8/position,a,,,,a`, /its own read-back/],
    [`${HEADER}tap/8/position,a,,,,,T`, /needs a command_topic/],
    [`${HEADER}tap/8/position,a,,,,c,seq`, /every command has already/],
    [`${HEADER}tap/8/position,a,,,,c\ntap/9/position,b,,,,c`, /:3: "c" would be written for both/],
    [`${HEADER}tap/8/position,spBv1.0/G/N`, /needs a tag/],
    [`${HEADER}tap/8/position,spBv1.0/G,T`, /must be spBv1.0\/GROUP\/NODE/],
    [`${HEADER}nothing,a\nload/9/p_mw,b,,x`, /2 problems:\n.*:2: .*\n.*:3: /],
  ])('is refused with its line: %j', async (text, message) => {
    await expect(fromCsv(text)).rejects.toThrow(message);
  });

  it('must suit the broker', async () => {
    const bus = { url: 'nats://broker.invalid' };
    await expect(fromCsv(`${HEADER}load/9/p_mw,a b`, { bus })).rejects.toThrow('NATS subject');
    await expect(configured({ bus, sparkplug: { nodes: ['G/N'] } })).rejects.toThrow('Sparkplug needs an MQTT broker');
  });

  it('gives rows or a located error, however it is damaged', () => {
    const sample = `${HEADER}load/9/p_kw,plant/meter,P,0.5,-1\ntap/8/position,oltc,,1,+,oltc/set,goto\n`;
    const edit = fc.tuple(
      fc.nat(sample.length),
      fc.nat(8),
      fc.constantFrom('', ',', ';', '"', '\n', '#', '1e999', '\t'),
    );
    const isHandled = (edits) => {
      const text = edits.reduce((old, [at, cut, put]) => old.slice(0, at) + put + old.slice(at + cut), sample);
      try {
        const problems = new Problems();
        const rows = readPointList(new Csv(text, 'list.csv'), problems);
        problems.throwIfAny();
        return rows.every(({ point, topic, scale = 1 }) => point && topic && Number.isFinite(scale));
      } catch (error) {
        return error.place?.file === 'list.csv';
      }
    };
    fc.assert(fc.property(fc.array(edit, { maxLength: 4 }), isHandled), { seed: 6, numRuns: 500 });
  });
});
