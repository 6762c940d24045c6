/** Frames of measurements: from the JSON on the bus to readings. */
import { DEFAULT_LIMITS } from './limits.js';
import { FrameEnvelopeSchema, QUALITIES, QualifiedValueSchema, type Quality } from './messages.js';
import { quote, type Reject, type RejectCause } from './rejects.js';
import { parseTime } from './time.js';
import { compile, parseJson, problemOf } from './validation.js';

export interface Reading {
  /** As the plant spelt it; `PointTable.resolve` finds the point and the scale. */
  readonly point: string;
  /** A state may be a boolean, or 0 or 1. Finite, unless the quality is `bad`. */
  readonly value: number | boolean;
  readonly quality: Quality;
  /** One standard deviation, in the unit of `value`, where a tag map gives one. */
  readonly accuracy?: number;
  /** Its own time, in a frame that was gathered from several messages. */
  readonly timeMs?: number;
}

export interface Frame {
  readonly timeMs: number;
  readonly readings: readonly Reading[];
  /** True if it had values and none could be read. Unlike an empty frame, it does not say that nothing has changed. */
  readonly isSpoilt?: boolean;
}

/** There is no `frame` if the whole message was refused. */
export interface ParsedFrame {
  readonly frame?: Frame;
  readonly rejects: readonly Reject[];
}

export interface FrameOptions {
  readonly maxPoints?: number;
  /** The time of a frame that gives none. Without it, such a frame is refused. */
  readonly defaultTimeMs?: number;
}

const isEnvelope = compile(FrameEnvelopeSchema);
const isQualified = compile(QualifiedValueSchema);

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** Never throws. */
export function parseFrame(payload: Uint8Array | string, options: FrameOptions = {}): ParsedFrame {
  const json = parseJson(payload);
  return json === undefined ? refuse('malformed', 'the frame is not JSON') : readFrame(json, options);
}

/** As `parseFrame`, for JSON that is already parsed. */
export function readFrame(json: unknown, options: FrameOptions = {}): ParsedFrame {
  if (!isEnvelope(json)) return refuse('malformed', problemOf(isEnvelope, 'the frame'));
  const timeMs = json.time === undefined ? options.defaultTimeMs : parseTime(json.time);
  if (timeMs === undefined) return { rejects: [badTime(json.time)] };
  const values = json.values as Record<string, unknown>;
  const points = Object.keys(values);
  const { maxPoints = DEFAULT_LIMITS.maxPoints } = options;
  if (points.length > maxPoints) return { rejects: [tooManyPoints(points.length, maxPoints)] };
  const readings: Reading[] = [];
  const rejects: Reject[] = [];
  for (const point of points) {
    const result = readValue(point, values[point]);
    if ('cause' in result) rejects.push(result);
    else readings.push(result);
  }
  const isSpoilt = readings.length === 0 && rejects.length > 0;
  return { frame: { timeMs, readings, ...(isSpoilt && { isSpoilt }) }, rejects };
}

/** One value, bare or with its quality. One of bad quality needs no number, and then has NaN. */
function readValue(point: string, given: unknown): Reading | Reject {
  const bare = readScalar(given);
  if (bare !== undefined) return { point, value: bare, quality: 'good' };
  if (!isQualified(given)) return badValue(point, `${quote(given)} is not a number or a state`);
  const quality = QUALITIES.find((known) => known === (given.quality?.trim().toLowerCase() ?? 'good'));
  if (!quality) return badValue(point, `the quality ${quote(given.quality)} is not good, uncertain or bad`);
  const value = readScalar(given.value) ?? (quality === 'bad' ? Number.NaN : undefined);
  if (value === undefined) return badValue(point, `the value ${quote(given.value)} is not a number or a state`);
  return { point, value, quality };
}

export function readScalar(given: unknown): number | boolean | undefined {
  if (typeof given === 'number') return Number.isFinite(given) ? given : undefined;
  if (typeof given === 'boolean') return given;
  if (typeof given !== 'string') return undefined;
  const text = given.trim().toLowerCase();
  if (DECIMAL.test(text)) return readScalar(Number(text));
  return text === 'true' || text === 'false' ? text === 'true' : undefined;
}

export function badTime(time: unknown): Reject {
  const problem = time === undefined ? 'the frame has no time' : `the time ${quote(time)} cannot be read`;
  return { cause: 'bad_time', message: `${problem}; give ISO 8601 with Z or an offset, or epoch milliseconds` };
}

export function tooManyPoints(count: number, maxPoints: number): Reject {
  return { cause: 'too_many_points', message: `the frame has ${count} points, and the limit is ${maxPoints}` };
}

function badValue(point: string, problem: string): Reject {
  return { cause: 'bad_value', point, message: `${quote(point)}: ${problem}` };
}

function refuse(cause: RejectCause, message: string): ParsedFrame {
  return { rejects: [{ cause, message }] };
}
