/** Where metrics, health checks, the API and the console are served, and to whom. */
import Type, { type Static } from 'typebox';
import { filePath, section } from '../keys.js';

export const httpSection = section('Metrics, health checks, the API and the console.', {
  listen: Type.String({ default: '127.0.0.1:9464', description: 'HOST:PORT, as --http. Port 0 takes a free one.' }),
  token_file: Type.Optional(filePath({ description: 'A file that holds the token. It comes before token_env.' })),
  token_env: Type.String({
    default: 'VVO_HTTP_TOKEN',
    minLength: 1,
    description: 'The environment variable that holds the token. With no token, nothing can be changed over HTTP.',
  }),
  allowed_hosts: Type.Array(Type.String({ pattern: '^[A-Za-z0-9_.-]+$' }), {
    default: [],
    description: 'DNS names, without ports, under which this server is reached, such as that of a proxy.',
  }),
  max_device_series: Type.Integer({
    default: 500,
    minimum: 0,
    description: 'How many devices of each network get metrics of their own. Taps and capacitors come first.',
  }),
});

export type HttpSection = Static<typeof httpSection>;
