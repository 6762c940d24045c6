import { expect, it, onTestFinished } from 'vitest';
import { startEmbeddedBroker } from '../../src/bus/embedded-broker.js';
import { loadModel } from '../../src/config/load-model.js';
import { packagePath } from '../../src/package-path.js';
import { steppedPlant } from '../support/stepped-plant.js';
import { until } from '../support/vvo-process.js';

it('serves a model on its bus until the signal', async () => {
  const broker = await startEmbeddedBroker();
  onTestFinished(broker.close);
  const field = await steppedPlant((await loadModel('ieee14')).network, { bus: { url: broker.url } });
  onTestFinished(() => field.link.close());
  // Workers run the built code.
  const library = await import(packagePath('dist/src/index.js'));
  const model = await library.loadModel('ieee14', {
    bus: { url: broker.url },
    http: { listen: '127.0.0.1:0' },
    service: { clock: 'stream' },
    log_level: 'error',
  });
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const served = model.serve({ signal: stop.signal });
  await until(() => field.statuses.length > 0);
  await field.stepUntil('advising');
  stop.abort();
  await served;
  await until(() => field.statuses.at(-1)?.state === 'offline');
  expect(field.advice[0].commands).not.toEqual([]);
  expect(field.setpoints).toEqual([]);
});
