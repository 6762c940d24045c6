/** Where the broker is, who we are to it, and how much we take from it. */
import Type, { type Static } from 'typebox';
import { entry, filePath, section } from '../keys.js';

/** Secrets are never written in the configuration: it names a file or an environment variable for each. */
export function loginKeys(variablePrefix: string) {
  const variable = (secret: string) =>
    Type.Optional(
      Type.String({
        pattern: '^[A-Za-z_][A-Za-z0-9_]*$',
        description: `The environment variable that holds the ${secret}. Default: ${variablePrefix}_${secret.toUpperCase()}.`,
      }),
    );
  return {
    username: Type.Optional(Type.String({ minLength: 1, description: 'A user in the URL comes before this one.' })),
    password_file: Type.Optional(
      filePath({ description: 'A file that holds the password, in place of password_env.' }),
    ),
    password_env: variable('password'),
    token_file: Type.Optional(filePath({ description: 'NATS: a file that holds a token, in place of token_env.' })),
    token_env: variable('token'),
    credentials_file: Type.Optional(filePath({ description: 'NATS: a .creds file, with a JWT and its seed.' })),
    tls: Type.Optional(
      entry('PEM files, for mqtts://, wss:// and tls://.', {
        ca_file: Type.Optional(filePath({ description: "Who signed the broker's certificate. Default: public CAs." })),
        cert_file: Type.Optional(filePath({ description: 'Our client certificate.' })),
        key_file: Type.Optional(filePath({ description: "The client certificate's key, not encrypted." })),
      }),
    ),
  };
}

export const BUS_VARIABLES = 'VVO_BUS';

/** A frame with every point of the IEEE 8500-node feeder fits twice over. */
export const DEFAULT_BUS_LIMITS = {
  max_frame_bytes: 16 * 2 ** 20,
  max_points: 250_000,
  max_messages_per_second: 20_000,
  max_bytes_per_second: 32 * 2 ** 20,
};

const limit = (key: keyof typeof DEFAULT_BUS_LIMITS, description: string) =>
  Type.Integer({ minimum: 1, default: DEFAULT_BUS_LIMITS[key], description });

export const busSection = section('The MQTT or NATS broker that carries measurements and commands.', {
  url: Type.String({
    default: 'mqtt://127.0.0.1:1883',
    description: 'As --bus: mqtt://, mqtts://, ws://, wss://, nats:// or tls://. NATS takes several, with commas.',
  }),
  ...loginKeys(BUS_VARIABLES),
  limits: section('What one network takes from the bus. Past these, a message is refused and counted.', {
    max_frame_bytes: limit('max_frame_bytes', 'The size of one message.'),
    max_points: limit('max_points', 'The values in one message.'),
    max_messages_per_second: limit('max_messages_per_second', 'Messages a second, over all its topics.'),
    max_bytes_per_second: limit('max_bytes_per_second', 'Bytes a second, over all its topics.'),
  }),
});

export type BusSection = Static<typeof busSection>;
export type LoginSection = Omit<BusSection, 'limits'>;
