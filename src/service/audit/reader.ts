/** Reads an audit log back. */
import { existsSync, statSync } from 'node:fs';
import { Ajv } from 'ajv';
import { MODES } from '../../config/names.js';
import { InputError, type Place } from '../../errors.js';
import { fileError, readText } from '../../formats/text.js';
import { networkDirectory } from '../state/local-stores.js';
import { AUDIT_VERSION, type AuditRecord } from './records.js';
import { listAuditFiles } from './writer.js';

export interface Line {
  readonly text: string;
  readonly place: Required<Place>;
}

export interface PlacedRecord {
  readonly record: AuditRecord;
  readonly place: Place;
}

const OBJECT = { type: 'object' };
const TEXT = { type: 'string' };
const LIST = { type: 'array', items: OBJECT };
const having = (properties: object): object => ({ type: 'object', properties, required: Object.keys(properties) });
const MODE = { enum: MODES };
const STATE = having({ mode: MODE, devices: OBJECT });
const ACTION = {
  anyOf: [
    having({ type: { const: 'mode' }, mode: MODE }),
    having({ type: { const: 'lock-out' }, point: TEXT, locked: { type: 'boolean' } }),
  ],
};

/** The fields that a replay reads, by the record's type. */
const FIELDS: Readonly<Record<AuditRecord['type'], object>> = {
  start: { cause: TEXT, model_sha256: TEXT, config: OBJECT, options: OBJECT, state: STATE, steps: LIST },
  frame: { frame_time: TEXT, values: OBJECT },
  event: { event: having({ type: { enum: ['fault', 'cleared', 'unsent'] } }) },
  action: { action: ACTION },
  cycle: { outcome: TEXT, state: TEXT, mode: TEXT, commands: LIST, alarms: LIST },
  note: { cause: TEXT },
};

const ajv = new Ajv();
const VALIDATORS = new Map(
  Object.entries(FIELDS).map(([type, fields]) => [type, ajv.compile(having({ time: TEXT, ...fields }))]),
);

/** The files behind a path: itself, or the audit files of a network's directory or of a state directory. */
export async function filesAt(path: string, network: string): Promise<string[]> {
  try {
    if (!statSync(path).isDirectory()) return [path];
    const own = networkDirectory(path, network);
    const files = await listAuditFiles(existsSync(own) ? own : path);
    if (files.length > 0) return files.map((file) => file.path);
  } catch (error) {
    throw fileError(error, path);
  }
  throw new InputError(`holds no audit log of the network "${network}"; give its name with --name`, { file: path });
}

/** One file is in memory at a time. Blank lines are left out. */
export function* linesOf(files: readonly string[]): Generator<Line, void> {
  for (const file of files) {
    for (const [index, text] of readText(file).split('\n').entries()) {
      if (text.trim() !== '') yield { text, place: { file, line: index + 1 } };
    }
  }
}

export function isAuditLine({ text }: Line): boolean {
  return VALIDATORS.has(parse(text)?.type as string);
}

/** A line that was cut short is followed by a start, a gap or nothing. Any other bad line is an InputError. */
export function* recordsOf(lines: Iterable<Line>, onTorn: (place: Place) => void): Generator<PlacedRecord> {
  let torn: Place | undefined;
  for (const { text, place } of lines) {
    const json = parse(text);
    if (torn && json?.type !== 'start' && json?.cause !== 'gap')
      throw new InputError('is not JSON, so the audit log is damaged', torn);
    if (torn) onTorn(torn);
    torn = json ? undefined : place;
    if (json) yield { record: checked(json, place), place };
  }
  if (torn) onTorn(torn);
}

function checked(json: Record<string, unknown>, place: Place): AuditRecord {
  if (json.type === 'start' && json.version !== AUDIT_VERSION) {
    throw new InputError(`the audit log has version ${json.version}, and this release reads ${AUDIT_VERSION}`, place);
  }
  const validate = VALIDATORS.get(json.type as string);
  if (!validate) throw new InputError('is not a record of an audit log', place);
  if (!validate(json)) throw new InputError(ajv.errorsText(validate.errors, { dataVar: 'the record' }), place);
  for (const time of json.type === 'frame' ? [json.time, json.frame_time] : [json.time]) {
    if (Number.isNaN(Date.parse(time as string))) throw new InputError(`${JSON.stringify(time)} is not a time`, place);
  }
  return json as unknown as AuditRecord;
}

function parse(text: string): Record<string, unknown> | undefined {
  try {
    const json = JSON.parse(text);
    return typeof json === 'object' && json !== null ? json : undefined;
  } catch {
    return undefined;
  }
}
