import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { whenConnected } from '../../../src/bus/bus.js';
import { openPlantLink } from '../../../src/bus/plant-link.js';
import { CRASH, DAWDLE, openRig, STALL } from '../../service/rig.js';
import type { SteppedPlant } from '../../support/stepped-plant.js';
import { type RunningVvo, tempFolder } from '../../support/vvo-process.js';

describe('networks that share a process and a worker', () => {
  let rig: Awaited<ReturnType<typeof openRig>>;
  let vvo: RunningVvo;
  let [north, south, east]: SteppedPlant[] = [];
  const summaries = async () => (await (await vvo.get('/api/v1/networks')).json()).networks;

  beforeAll(async () => {
    const model = join(tempFolder(), 'broken.m');
    writeFileSync(model, 'mpc.bus = [1 2;\n');
    rig = await openRig({
      workers: 1,
      service: { overdue_after: '2min' },
      networks: [
        { name: 'broken', model },
        ...['north', 'south', 'east', 'west', 'damaged'].map((name) => ({ name })),
        { name: 'flooded', service: { clock: 'wall' } },
      ],
    });
    mkdirSync(join(rig.state, 'damaged'));
    writeFileSync(join(rig.state, 'damaged', 'state.json'), '');
    vvo = await rig.start({ isSabotaged: true });
    [north, south, east] = await Promise.all(['north', 'south', 'east'].map((name) => rig.plant({ name })));
  });

  it('run beside a bad model and a damaged store, each with its own warm start', async () => {
    for (const field of [north, south, east]) await field.stepUntil('controlling');
    for (const field of [north, south, east]) expect((await field.step()).message?.warm_start).toBe(true);
    expect((await summaries()).filter(({ role }: { role: string }) => role === 'failed')).toMatchObject([
      { name: 'broken', problem: expect.stringContaining('broken.m') },
      { name: 'damaged', problem: expect.stringContaining('state is damaged') },
    ]);
    rmSync(join(rig.state, 'damaged', 'state.json'));
  });

  it('go on controlling when one brings the worker down', async () => {
    expect((await north.step(CRASH)).status.state).toBe('holding');
    for (const field of [south, east]) expect((await field.step()).status.state).toBe('controlling');
    await north.stepUntil('controlling');
    expect(await vvo.metric('vvo_worker_restarts_total', { network: 'south' })).toBe(0);
  });

  it("go on controlling while one's solve drags on", async () => {
    const time = south.send(STALL);
    const release = await rig.stalled();
    for (const field of [north, east]) expect((await field.step()).status.state).toBe('controlling');
    release();
    expect((await south.answerTo(time)).status.state).toBe('controlling');
  });

  it('go on controlling while one is flooded, at limits that suit its size', async () => {
    const values = Object.fromEntries(Array.from({ length: 2000 }, (_, index) => [`${index}`.padEnd(100), 1]));
    const text = JSON.stringify({ time: Date.now(), values });
    const link = openPlantLink({ network: 'flooded', bus: { url: rig.broker.url } });
    await whenConnected(link);
    // 8 MB in all, which a network alone in its process would take.
    for (let frame = 0; frame < 40; frame++) link.publishFrame(text);
    expect((await east.step()).status.state).toBe('controlling');
    await vvo.until(() => vvo.metric('vvo_rejects_total', { network: 'flooded', cause: 'too_fast' }));
    expect((await vvo.logged(/more arrives than the limit/)).msg).toContain(`${2 * 2 ** 20} bytes`);
    expect(await vvo.metric('vvo_rejects_total', { network: 'east' })).toBe(0);
    await link.close();
  });

  it('give one that is always slow a worker to itself', async () => {
    const west = await rig.plant({ name: 'west' });
    const isApart = () => vvo.logs().some(({ network, msg }) => network === 'west' && /to itself/.test(msg));
    for (let frame = 0; frame < 40 && !isApart(); frame++) {
      await east.step();
      expect((await west.step(DAWDLE)).status.state).toBe('controlling');
    }
    expect(isApart()).toBe(true);
    expect((await west.step()).status.state).toBe('controlling');
  });

  it('take up one whose store has been mended', async () => {
    await vvo.until(() => vvo.metric('vvo_role', { network: 'damaged', role: 'leading' }));
    expect((await vvo.stop()).code).toBe(0);
  });
});
