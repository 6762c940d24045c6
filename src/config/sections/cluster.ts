/** Replicas that share their networks, and keep their state, in a NATS key-value bucket. */
import Type, { type Static } from 'typebox';
import { duration, entry } from '../keys.js';
import { NETWORK_NAME_PATTERN } from '../names.js';
import { loginKeys } from './bus.js';

export const CLUSTER_VARIABLES = 'VVO_CLUSTER';

export const clusterSection = entry('Run as one of several replicas, with leases and state on NATS JetStream.', {
  url: Type.String({ description: 'Every NATS server, nats:// or tls://, with commas between.' }),
  ...loginKeys(CLUSTER_VARIABLES),
  bucket: Type.String({
    pattern: NETWORK_NAME_PATTERN,
    default: 'vvo',
    description: 'The key-value bucket. It is made if it is not there.',
  }),
  copies: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: 5,
      description: 'How many NATS servers keep a new bucket. Default: 3 on a NATS cluster, 1 on a lone server.',
    }),
  ),
  lease: duration({ default: '2s', description: 'How long after its last renewal a leader is replaced.' }),
});

export type ClusterSection = Static<typeof clusterSection>;
