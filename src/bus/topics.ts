import type { Protocol } from './bus.js';

export type Channel = 'measurements' | 'setpoints' | 'advice' | 'status';

const RESERVED: Record<Protocol, RegExp> = {
  mqtt: /[/+#%\p{Cc}\p{Noncharacter_Code_Point}]/gu,
  nats: /[.*>%\s\p{Cc}]/gu,
};

const SEPARATOR: Record<Protocol, string> = { mqtt: '/', nats: '.' };

/** A user's name as one level of a topic: what the broker would read as a separator or wildcard is %-encoded. */
function topicLevel(protocol: Protocol, name: string): string {
  return name.replace(RESERVED[protocol], (character) =>
    Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
}

export function channelTopic(protocol: Protocol, network: string, channel: Channel): string {
  return ['vvo', topicLevel(protocol, network), channel].join(SEPARATOR[protocol]);
}
