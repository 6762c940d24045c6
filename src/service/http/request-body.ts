import type { IncomingMessage } from 'node:http';
import { Ajv, type ErrorObject } from 'ajv';
import { type SchemaName, schemas } from './api-schemas.js';
import { Refusal } from './refusal.js';

const MOST_BYTES = 16_384;

const ajv = new Ajv();

/** The request's JSON, if it meets the schema. */
export async function readBody(request: IncomingMessage, schema: SchemaName): Promise<unknown> {
  if (!/^application\/json\s*(;|$)/i.test(request.headers['content-type'] ?? '')) {
    throw new Refusal(415, 'not_json', 'Send the header Content-Type: application/json.');
  }
  const body = parse(await readBytes(request));
  const isValid = ajv.compile(schemas[schema]);
  if (isValid(body)) return body;
  throw new Refusal(400, 'bad_body', (isValid.errors ?? []).map(explain).join(' '));
}

async function readBytes(request: IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    size += chunk.length;
    if (size > MOST_BYTES) {
      throw new Refusal(413, 'too_large', `The body is over ${MOST_BYTES} bytes.`, { connection: 'close' });
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function parse(bytes: Buffer): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw new Refusal(400, 'bad_body', 'The body is not JSON.');
  }
}

function explain({ instancePath, message, params }: ErrorObject): string {
  const detail = params.allowedValues?.join(', ') ?? params.additionalProperty;
  return `${instancePath.slice(1) || 'The body'} ${message}${detail === undefined ? '' : `: ${detail}`}.`;
}
