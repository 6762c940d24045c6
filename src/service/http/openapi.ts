import type { Access } from './access.js';
import { type SchemaName, schemas } from './api-schemas.js';
import type { Route } from './routes.js';

const REFUSALS: Record<number, string> = {
  400: 'The body is not what the schema asks for, or it names no device.',
  401: 'The token is missing or wrong.',
  403: "The request names an unknown host or comes from another site's page, or no token is configured.",
  404: 'No network has that name.',
  409: 'This process does not lead the network.',
  413: 'The body is too large.',
  415: 'The body is not application/json.',
  503: 'The service cannot do this now.',
};

const RULES: Record<Access, { readonly security: readonly object[]; readonly refusals: readonly number[] }> = {
  probe: { security: [], refusals: [] },
  page: { security: [], refusals: [403] },
  metrics: { security: [], refusals: [403] },
  read: { security: [{ token: [] }, {}], refusals: [401, 403] },
  write: { security: [{ token: [] }], refusals: [400, 401, 403, 413, 415] },
};

const json = (name: SchemaName) => ({ 'application/json': { schema: { $ref: `#/components/schemas/${name}` } } });

export function describeApi(routes: readonly Route[], version: string): object {
  const paths: Record<string, object> = {};
  for (const route of routes)
    paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: describe(route) };
  return {
    openapi: '3.1.0',
    info: {
      title: 'vvo-controller',
      version,
      description: 'A write always needs the token. A read of /api needs it unless both ends are on loopback.',
      license: { name: 'MIT', identifier: 'MIT' },
    },
    servers: [{ url: '.' }],
    paths,
    components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } }, schemas },
  };
}

function describe({ id, path, access, summary, request, response, refusals = [] }: Route): object {
  const refused = [...RULES[access].refusals, ...refusals].map((status) => [
    status,
    { description: REFUSALS[status], content: json('Problem') },
  ]);
  return {
    operationId: id,
    summary,
    security: RULES[access].security,
    parameters: path.includes('{network}')
      ? [{ name: 'network', in: 'path', required: true, schema: { type: 'string' } }]
      : undefined,
    requestBody: request && { required: true, content: json(request) },
    responses: { 200: { description: 'Done.', content: contentOf(response) }, ...Object.fromEntries(refused) },
  };
}

function contentOf(response: Route['response']): object {
  if (response === 'text') return { 'text/plain': { schema: { type: 'string' } } };
  return response === 'openapi' ? { 'application/json': { schema: { type: 'object' } } } : json(response);
}
