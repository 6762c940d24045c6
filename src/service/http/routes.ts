/** Every route but the console's files. The server and the OpenAPI description are both made from this list. */
import type { OperatorAction } from '../../control/types.js';
import type { Monitor } from '../metrics/monitor.js';
import type { NetworkMonitor } from '../metrics/network-monitor.js';
import type { Access } from './access.js';
import type { SchemaName } from './api-schemas.js';
import type { Body, NetworkDetail, NetworkList } from './api-types.js';
import type { HttpBackend } from './backend.js';
import { describeApi } from './openapi.js';
import { Refusal } from './refusal.js';
import { detailOf, historyOf, summaryOf } from './views.js';

export interface Call {
  readonly monitor: Monitor;
  readonly backend: HttpBackend;
  /** What stands for `{network}` in the path. */
  readonly name: string;
  /** Already checked against the route's `request`. */
  readonly body: unknown;
  readonly address: string;
  readonly writes: NetworkList['writes'];
}

export interface Route {
  readonly id: string;
  readonly method: 'GET' | 'PUT';
  readonly path: string;
  readonly access: Access;
  readonly summary: string;
  readonly request?: SchemaName;
  /** A schema for JSON; `text` where the answer is a string. */
  readonly response: SchemaName | 'text' | 'openapi';
  /** Statuses of the route's own refusals, beyond those that its access and its body bring. */
  readonly refusals?: readonly number[];
  answer(call: Call): unknown;
}

const NETWORK = '/api/v1/networks/{network}';
const NOT_LEADING = [404, 409, 503];

export const ROUTES: readonly Route[] = [
  {
    id: 'health',
    method: 'GET',
    path: '/healthz',
    access: 'probe',
    summary: 'Answers as long as the process runs.',
    response: 'text',
    answer: () => 'ok\n',
  },
  {
    id: 'readiness',
    method: 'GET',
    path: '/readyz',
    access: 'probe',
    summary: 'Answers 200 once the model is loaded and the bus subscribed.',
    response: 'text',
    refusals: [503],
    answer({ backend }) {
      if (!backend.isReady()) throw new Refusal(503, 'not_ready', 'A model is not loaded, or the bus is not up.');
      return 'ready\n';
    },
  },
  {
    id: 'metrics',
    method: 'GET',
    path: '/metrics',
    access: 'metrics',
    summary: "Metrics, in Prometheus's text format.",
    response: 'text',
    answer: ({ monitor }) => monitor.registry.metrics(),
  },
  {
    id: 'description',
    method: 'GET',
    path: '/openapi.json',
    access: 'page',
    summary: 'This description.',
    response: 'openapi',
    answer: ({ monitor }) => describeApi(ROUTES, monitor.version),
  },
  {
    id: 'listNetworks',
    method: 'GET',
    path: '/api/v1/networks',
    access: 'read',
    summary: 'The state, mode and alarms of every network.',
    response: 'NetworkList',
    answer: ({ monitor, writes }): NetworkList => ({
      version: monitor.version,
      writes,
      networks: [...monitor.networks.values()].map(summaryOf),
    }),
  },
  {
    id: 'getNetwork',
    method: 'GET',
    path: NETWORK,
    access: 'read',
    summary: 'One network, with its devices and latest commands.',
    response: 'NetworkDetail',
    refusals: [404],
    answer: (call) => detailOf(networkOf(call)),
  },
  {
    id: 'getHistory',
    method: 'GET',
    path: `${NETWORK}/history`,
    access: 'read',
    summary: 'Losses and estimated savings over the last day.',
    response: 'History',
    refusals: [404],
    answer: (call) => historyOf(networkOf(call)),
  },
  {
    id: 'getTopology',
    method: 'GET',
    path: `${NETWORK}/topology`,
    access: 'read',
    summary: 'Buses, branches, the places of devices, and voltage limits.',
    response: 'Topology',
    refusals: NOT_LEADING,
    answer: (call) => call.backend.topology(ledNetworkOf(call).name),
  },
  {
    id: 'getPicture',
    method: 'GET',
    path: `${NETWORK}/picture`,
    access: 'read',
    summary: "Every voltage, now and as optimised, and the last solve's convergence.",
    response: 'Picture',
    refusals: NOT_LEADING,
    answer: (call) => call.backend.picture(ledNetworkOf(call).name),
  },
  {
    id: 'setMode',
    method: 'PUT',
    path: `${NETWORK}/mode`,
    access: 'write',
    summary: 'Changes the mode. It is stored and audited before the answer.',
    request: 'ModeChange',
    response: 'NetworkDetail',
    refusals: NOT_LEADING,
    answer(call) {
      const { mode, note } = call.body as Body<'ModeChange'>;
      return act(call, { type: 'mode', mode }, note);
    },
  },
  {
    id: 'setLockOut',
    method: 'PUT',
    path: `${NETWORK}/lock-out`,
    access: 'write',
    summary: 'Locks a device out, or returns it to control. It is stored and audited before the answer.',
    request: 'LockOutChange',
    response: 'NetworkDetail',
    refusals: NOT_LEADING,
    answer(call) {
      const { point, locked, note } = call.body as Body<'LockOutChange'>;
      return act(call, { type: 'lock-out', point, locked }, note);
    },
  },
];

function networkOf({ monitor, name }: Call): NetworkMonitor {
  const network = monitor.networks.get(name);
  if (!network) throw new Refusal(404, 'unknown_network', 'No network has that name; /api/v1/networks lists them.');
  return network;
}

function ledNetworkOf(call: Call): NetworkMonitor {
  const network = networkOf(call);
  if (network.role === 'leading') return network;
  throw new Refusal(409, 'not_leading', `This process does not lead ${network.name}: its role is ${network.role}.`);
}

async function act(call: Call, action: OperatorAction, note?: string): Promise<NetworkDetail> {
  const network = ledNetworkOf(call);
  await call.backend.act(network.name, action, { address: call.address, note });
  return detailOf(network);
}
