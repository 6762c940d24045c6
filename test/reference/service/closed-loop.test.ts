import { afterAll, beforeAll, describe, it } from 'vitest';
import { type Broker, hasMosquitto, startMosquitto } from '../../support/brokers.js';
import { CLOSED_LOOP_CASES, expectClosedLoop } from '../../support/closed-loop.js';

describe.skipIf(!hasMosquitto)('the closed loop over Mosquitto', () => {
  let broker: Broker;
  beforeAll(async () => {
    broker = await startMosquitto();
  });
  afterAll(() => broker.stop());

  it.for(CLOSED_LOOP_CASES)('gains 90% of the saving on %s, within the band', async (name, { annotate }) => {
    await annotate(JSON.stringify(await expectClosedLoop(name, { bus: { url: broker.url } })));
  });
});
