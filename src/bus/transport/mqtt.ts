import { randomBytes } from 'node:crypto';
import { Socket } from 'node:net';
import { connect, type IClientOptions, type MqttClient } from 'mqtt';
import type { BusAddress, BusOptions, Publication } from '../bus.js';
import type { Endpoint } from '../url.js';
import { loginRefused, RefusedError, type Session, type SessionHooks } from './session.js';

const KEEPALIVE_SECONDS = 5;
/** CONNACK's return codes for a bad user name or password, and for "not authorised". */
const LOGIN_REFUSALS: readonly unknown[] = [4, 5];

export function dialMqtt(endpoint: Endpoint, address: BusAddress, options: BusOptions, hooks: SessionHooks): Session {
  const settings = clientOptions(endpoint, address, options.will?.());
  const client = connect(settings);
  // Nagle's algorithm would hold a command back until the last packet is acknowledged.
  if (client.stream instanceof Socket) client.stream.setNoDelay(true);
  client.on('connect', () => subscribe(client, options.subscriptions, hooks));
  client.on('message', (topic, payload, { retain }) => hooks.message({ topic, payload, retained: retain }));
  client.on('close', () => hooks.ended());
  client.on('error', (error) => {
    const isRefusal = 'code' in error && LOGIN_REFUSALS.includes(error.code);
    hooks.ended(isRefusal ? loginRefused(settings.username !== undefined) : error);
  });
  return {
    publish: ({ topic, payload, qos = 1, retain = false }) => {
      client.publish(topic, bufferOf(payload), { qos, retain });
    },
    close: () => client.endAsync(),
    abort: () => {
      client.end(true);
      client.stream.destroy();
    },
  };
}

function subscribe(client: MqttClient, topics: readonly string[], hooks: SessionHooks): void {
  if (topics.length === 0) {
    hooks.ready();
    return;
  }
  client.subscribe([...topics], { qos: 1 }, (error, _granted, acknowledgement) => {
    if (!error) hooks.ready();
    else if (!acknowledgement) hooks.ended(error);
    else {
      const refused = topics.filter((_, index) => Number(acknowledgement.granted[index]) >= 0x80);
      hooks.ended(new RefusedError(`does not allow this user to subscribe to ${refused.join(', ')}`));
    }
  });
}

function clientOptions(endpoint: Endpoint, address: BusAddress, will: Publication | undefined): IClientOptions {
  return {
    protocol: endpoint.scheme as IClientOptions['protocol'],
    hostname: endpoint.host,
    port: endpoint.port,
    ...(endpoint.scheme.startsWith('ws') && { path: endpoint.path }),
    username: endpoint.username ?? address.username,
    password: endpoint.password ?? address.password,
    ...address.tls,
    clientId: `vvo${randomBytes(8).toString('hex')}`,
    // 3.1.1, which every broker speaks.
    protocolVersion: 4,
    clean: true,
    reconnectPeriod: 0,
    keepalive: KEEPALIVE_SECONDS,
    writeCache: false,
    will: will && { topic: will.topic, payload: bufferOf(will.payload), qos: will.qos ?? 1, retain: will.retain },
  };
}

function bufferOf(payload: Uint8Array | string): Buffer {
  return typeof payload === 'string'
    ? Buffer.from(payload)
    : Buffer.from(payload.buffer, payload.byteOffset, payload.length);
}
