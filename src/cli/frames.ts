/** The frames of `vvo solve --frames`. */
import { readFrame } from '../bus/frame.js';
import { describePlace, InputError } from '../errors.js';
import { readStandardInput, readText, STANDARD_INPUT } from '../formats/text.js';
import type { PresentNetwork, Values } from '../library/values.js';
import type { PointValue } from '../network/point-values.js';
import { rangeText } from './network-text.js';
import { warn } from './output.js';

const MOST_WARNINGS = 20;

/** As on the bus, values of bad quality and unknown points are passed over. A frame that cannot be read is refused. */
export function* framesOf(path: string, present: PresentNetwork): Generator<Values> {
  const [file, text] = path === '-' ? [STANDARD_INPUT, readStandardInput()] : [path, readText(path)];
  const warnedOf = new Set<string>();
  let count = 0;
  for (const { json, line } of documentsOf(text, file)) {
    const place = { file, line };
    const { frame, rejects } = readFrame(json, { defaultTimeMs: 0, maxPoints: Infinity });
    if (!frame || rejects.length > 0) throw new InputError(rejects[0].message, place);
    const warnOnce = (point: string, problem: string): void => {
      if (warnedOf.has(point) || warnedOf.add(point).size > MOST_WARNINGS) return;
      warn(`${describePlace(place)}: ${problem}`);
    };
    const values: Record<string, PointValue> = {};
    for (const { point, value, quality } of frame.readings) {
      if (!present.points.resolve(point)) warnOnce(point, `${present.whyUnknown(point)}; it is passed over`);
      else if (quality !== 'bad') values[point] = value;
    }
    for (const { point, value } of present.resolve(values, place)) {
      if (point.type !== 'setting') continue;
      const device = present.network.devices[point.device];
      if (Number(value) >= device.min && Number(value) <= device.max) continue;
      warnOnce(point.name, `${point.name} is ${value}, outside its range of ${rangeText(device)}`);
    }
    count++;
    yield values;
  }
  if (count === 0) throw new InputError('holds no frames', { file });
}

/** JSON Lines, or else one JSON document: a frame or a list of frames. */
function* documentsOf(text: string, file: string): Generator<{ json: unknown; line: number }> {
  const whole = /^\s*(\[|\{\s*\n)/.test(text) ? parsed(text) : undefined;
  if (whole !== undefined) {
    for (const json of [whole].flat()) yield { json, line: 1 };
    return;
  }
  for (const [index, content] of text.split('\n').entries()) {
    if (content.trim() === '') continue;
    const json = parsed(content);
    if (json === undefined) throw new InputError('is not a frame of JSON on one line', { file, line: index + 1 });
    yield { json, line: index + 1 };
  }
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
