/** The schema as plain JSON Schema, for walking through it and for editors. */
import { CONFIG_VERSION } from './names.js';
import { configSchema, networkKeys } from './schema.js';

/** The keywords that the configuration's schema uses. */
export interface JsonSchema {
  readonly type?: string | readonly string[];
  readonly description?: string;
  readonly default?: unknown;
  readonly const?: unknown;
  readonly enum?: readonly unknown[];
  readonly pattern?: string;
  readonly anyOf?: readonly JsonSchema[];
  readonly items?: JsonSchema;
  readonly properties?: Readonly<Record<string, JsonSchema>>;
  readonly additionalProperties?: JsonSchema | boolean;
  readonly required?: readonly string[];
}

export const CONFIG_SCHEMA: JsonSchema = JSON.parse(JSON.stringify(configSchema));

/** The schema of what stands under a key of a group. */
export function schemaOfKey(schema: JsonSchema, key: string): JsonSchema | undefined {
  if (schema.properties && Object.hasOwn(schema.properties, key)) return schema.properties[key];
  return typeof schema.additionalProperties === 'object' ? schema.additionalProperties : undefined;
}

/** The schema of a whole file, in which a key with a default may be left out, and a group may be empty. */
export function editorSchema(): object {
  const lenient = JSON.parse(JSON.stringify(CONFIG_SCHEMA), (_, value) => {
    if (value?.type !== 'object') return value;
    const required = value.required?.filter((key: string) => value.properties[key].default === undefined);
    return { ...value, type: ['object', 'null'], required: required?.length > 0 ? required : undefined };
  });
  const shared = Object.keys(networkKeys).map((key) => [key, { $ref: `#/properties/${key}` }]);
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'vvo configuration',
    type: 'object',
    additionalProperties: false,
    anyOf: [{ required: ['model'] }, { required: ['networks'] }],
    properties: {
      $schema: { type: 'string', description: 'A link to this schema.' },
      version: { const: CONFIG_VERSION, description: "The version of this file's format." },
      ...lenient.properties,
      networks: {
        type: 'array',
        minItems: 1,
        description: 'Several networks. Each is laid over the keys at the top of the file.',
        items: { type: 'object', additionalProperties: false, properties: Object.fromEntries(shared) },
      },
    },
  };
}
