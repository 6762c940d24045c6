/** A worker thread: the controllers of the networks seated in it. */
import { parentPort } from 'node:worker_threads';
import { buildNetwork } from '../../config/load-model.js';
import type { NetworkController } from '../../control/types.js';
import { InputError, messageOf } from '../../errors.js';
import type { Network } from '../../network/model.js';
import { modelDigest } from '../audit/records.js';
import { pictureOf, topologyOf } from '../http/topology.js';
import { applyStep, runCycle, startController } from '../steps.js';
import type { Answers, CycleRequest, Envelope, Reply, Request } from './protocol.js';

interface Hosted {
  readonly network: Network;
  readonly controller: NetworkController;
  toldRevision: number;
}

const hosted = new Map<number, Hosted>();

async function serve(seat: number, request: Exclude<Request, { type: 'drop' }>): Promise<Reply> {
  if (request.type === 'load') {
    const network = await buildNetwork(request.config);
    return { network, sha256: modelDigest(network) };
  }
  if (request.type === 'start') {
    const controller = startController(request.network, JSON.parse(request.beginning));
    hosted.set(seat, { network: request.network, controller, toldRevision: -1 });
    return { status: controller.status() };
  }
  const host = hosted.get(seat);
  if (!host) throw new Error('the network has no controller in this worker');
  if (request.type === 'topology') return topologyOf(host.network);
  if (request.type === 'picture') return pictureOf(host.network, host.controller.view());
  return decide(host, request);
}

function decide(host: Hosted, request: Extract<Request, { type: 'steps' | 'cycle' }>): Reply {
  const { controller } = host;
  const refused = request.steps.flatMap((step) => applyStep(controller, JSON.parse(step)));
  const result =
    request.type === 'cycle'
      ? { cycle: cycle(controller, request.cycle) }
      : { devices: controller.devices(request.timeMs) };
  const durable = controller.durableRevision === host.toldRevision ? undefined : controller.durableState();
  host.toldRevision = controller.durableRevision;
  return { ...result, status: controller.status(), refused, durable };
}

function cycle(controller: NetworkController, { timeMs, budgetMs, trace }: CycleRequest): Answers['cycle']['cycle'] {
  const startMs = performance.now();
  const run = runCycle(controller, timeMs, () => performance.now() - startMs > budgetMs, trace);
  return { ...run, busyMs: performance.now() - startMs };
}

function failure(error: unknown): Reply {
  return { failure: messageOf(error), isBadInput: error instanceof InputError, stack: (error as Error)?.stack };
}

parentPort?.on('message', async ({ seat, request }: Envelope) => {
  if (request.type === 'drop') hosted.delete(seat);
  else parentPort?.postMessage(await serve(seat, request).catch(failure));
});
parentPort?.postMessage('ready');
