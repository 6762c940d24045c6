import { describe, it } from 'vitest';
import { Plant } from '../../../simulators/plant.js';
import { whenConnected } from '../../../src/bus/bus.js';
import { openPlantLink } from '../../../src/bus/plant-link.js';
import { collect, running } from '../../bus/helpers.js';
import { hasMosquitto, hasNats, hasOpenssl, startMosquitto, startNats } from '../../support/brokers.js';
import { expectClosedLoop } from '../../support/closed-loop.js';
import { hasPysparkplug, startEdge } from '../../support/sparkplug-edge.js';
import { MINUTE_MS, START_MS, STEADY } from '../../support/stepped-plant.js';
import { until } from '../../support/vvo-process.js';

const datatypeOf = (point, value) => {
  if (typeof value === 'boolean') return 'BOOLEAN';
  return /position$|steps$/.test(point) ? 'INT16' : 'FLOAT';
};

/** The plant behind pysparkplug's edge node. It reports by exception, and obeys DCMD alone. */
async function sparkplugPlant(network, broker) {
  const plant = new Plant(network, { startMs: START_MS, ...STEADY });
  const edge = await startEdge(broker);
  const watcher = openPlantLink({ network: network.name, bus: broker });
  const statuses = collect(watcher.status$);
  await whenConnected(watcher);
  let beats = 0;
  edge.commands$.subscribe(({ topic, metrics }) => {
    if (!topic.includes('/DCMD/')) return;
    const commands = metrics.filter(({ name }) => name !== 'Beat').map(({ name, value }) => ({ point: name, value }));
    const valid_until = new Date(plant.timeMs + 10_000).toISOString();
    plant.receive({ epoch: 1, seq: ++beats, valid_until, commands });
  });
  async function step() {
    const [isFirst, beatsBefore] = [plant.timeMs === START_MS, beats];
    const time = plant.timeMs + MINUTE_MS;
    const { values } = plant.advanceTo(time);
    const metrics = Object.entries(values).map(([point, value]) => [point, [datatypeOf(point, value), value]]);
    edge.tell(
      isFirst ? { time, connect: { ...Object.fromEntries(metrics), Beat: ['UINT8', 0] } } : { time, update: values },
    );
    const { state } = await until(() => statuses.findLast(({ based_on }) => Date.parse(based_on) >= time));
    if (state === 'controlling') await until(() => beats > beatsBefore);
  }
  return { plant, step, close: () => Promise.all([edge.stop(), watcher.close()]) };
}

describe('the closed loop', () => {
  async function holds(name, starting, optionsFor) {
    await expectClosedLoop(name, optionsFor(await running(starting)));
  }

  const withCertificate = ({ url, certificates: { files, pem } }) => ({
    bus: { url, tls: pem },
    config: { bus: { tls: { ca_file: files.ca, cert_file: files.cert, key_file: files.key } } },
  });

  it.skipIf(!hasNats)('holds over NATS', () => holds('case57', startNats(), (bus) => ({ bus })));

  it.skipIf(!hasNats || !hasOpenssl)('holds over NATS with TLS and a client certificate', () =>
    holds('case14', startNats({ tls: 'mutual' }), withCertificate),
  );

  it.skipIf(!hasMosquitto || !hasOpenssl)('holds over MQTT with TLS and a client certificate', () =>
    holds('case118', startMosquitto({ tls: 'mutual' }), withCertificate),
  );

  it.skipIf(!hasMosquitto || !hasPysparkplug)('holds over Sparkplug B', () =>
    holds('case14', startMosquitto(), (broker) => ({
      bus: broker,
      config: {
        sparkplug: { nodes: ['Plant/Edge'] },
        tags: { gather: '5ms', heartbeats: [{ topic: 'spBv1.0/Plant/Edge/Yard', tag: 'Beat' }] },
      },
      openPlant: (network) => sparkplugPlant(network, broker),
    })),
  );
});
