import { Ajv, type ValidateFunction } from 'ajv';
import type { Static, TSchema } from 'typebox';

const ajv = new Ajv({ allowUnionTypes: true });

export function compile<Schema extends TSchema>(schema: Schema): ValidateFunction<Static<Schema>> {
  return ajv.compile<Static<Schema>>(schema);
}

/** Why `validate` refused what it was last given. */
export function problemOf(validate: ValidateFunction, subject: string): string {
  return ajv.errorsText(validate.errors?.slice(0, 1), { dataVar: subject });
}

export function textOf(payload: Uint8Array | string): string {
  const text =
    typeof payload === 'string' ? payload : Buffer.from(payload.buffer, payload.byteOffset, payload.length).toString();
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

/** Undefined for what is not JSON. */
export function parseJson(payload: Uint8Array | string): unknown {
  try {
    return JSON.parse(textOf(payload));
  } catch {
    return undefined;
  }
}
