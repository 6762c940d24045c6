import { onTestFinished } from 'vitest';
import { initialConditions } from '../../../src/network/conditions.js';
import type { Network } from '../../../src/network/model.js';
import { LoadFlow } from '../../../src/powerflow/load-flow.js';
import { startHttp } from '../../../src/service/http/server.js';
import { pictureOf, topologyOf } from '../../../src/service/http/topology.js';
import { Monitor } from '../../../src/service/metrics/monitor.js';
import { findViolations } from '../../../src/vvo/limits.js';
import { report, TAP } from '../metrics/reports.js';

export const TOKEN = 'a-token-for-the-tests';

/** What a controller would know of the model as it stands. */
export function viewOf(network: Network) {
  const flow = new LoadFlow(network).solve(initialConditions(network));
  if (!flow.converged) throw new Error(flow.cause);
  const trace = [
    { iteration: 0, lossesMw: 1, slackMw: 1, reactiveMvar: 1, mu: 0.1, primalResidual: 1, dualResidual: 2 },
  ];
  const violations = findViolations(network, flow.state, {});
  return { present: flow.state, optimised: flow.state, violations, binding: [], trace };
}

/** The real server on a model's load flow, as the network `grid`, with no controller behind it. */
export async function serveModel(network: Network, cycle = {}) {
  const [monitor, view, actions] = [new Monitor(), viewOf(network), []];
  const devices = network.devices.map(({ point, initial }) => ({ ...TAP, point, setting: initial, target: initial }));
  monitor.network('grid').onRole('leading');
  monitor.network('grid').onCycle(report({ devices, ...cycle }));
  const backend = {
    isReady: () => true,
    topology: async () => topologyOf(network),
    picture: async () => pictureOf(network, view),
    act: async (_network, action) => actions.push(action),
  };
  const server = await startHttp({ host: '127.0.0.1', port: 0, token: TOKEN }, { monitor, backend });
  onTestFinished(server.close);
  return { ...server, monitor, backend, actions };
}
