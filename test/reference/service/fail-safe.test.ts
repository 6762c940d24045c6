import { appendFileSync, mkdirSync, readFileSync, rmdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, it } from 'vitest';
import { HANG, openRig, recordsIn, STALL } from '../../service/rig.js';
import { startRelay } from '../../support/relay.js';
import { runVvo, until } from '../../support/vvo-process.js';

const relayTo = ({ url }: { url: string }) => startRelay({ url, port: Number(new URL(url).port) });

describe.concurrent('vvo run fails safe', () => {
  it('beats between frames on the wall clock, stops on stale data, and resumes', async ({ expect }) => {
    const rig = await openRig({
      service: { clock: 'wall', interval: '10ms', valid_for: '300ms' },
      control: { stale_after: '1500ms' },
    });
    const vvo = await rig.start();
    const field = await rig.plant({ clock: 'wall' });
    const { status } = await field.stepUntil('controlling');
    await field.alarm('stale_data');
    const beats = field.setpoints.filter(({ based_on }) => based_on === status.based_on);
    expect(beats.length).toBeGreaterThan(1);
    expect(beats.map(({ time, valid_until }) => Date.parse(valid_until) - Date.parse(time))).toContain(300);
    const [sent, told] = [field.setpoints.length, field.statuses.length];
    await until(() => field.statuses.length > told + 2);
    expect([field.statuses.at(-1)?.state, field.setpoints.length]).toEqual(['holding', sent]);
    await field.stepUntil('controlling');
    await vvo.stop();
    expect((await rig.replay()).stdout).toContain('The same decisions');
  });

  it('waits for its broker, and sends nothing that was decided across an outage', async ({ expect }) => {
    const rig = await openRig();
    const relay = await relayTo(rig.broker);
    await relay.stop();
    const starting = rig.start({ args: ['--bus', relay.url], isSabotaged: true });
    await sleep(100);
    await relay.restore();
    const vvo = await starting;
    const field = await rig.plant();
    await field.stepUntil('controlling');
    const sent = field.setpoints.length;
    field.send(STALL);
    const release = await rig.stalled();
    await relay.stop();
    await vvo.until(async () => (await vvo.get('/readyz')).status === 503);
    await relay.restore();
    await vvo.ready();
    release();
    await vvo.until(() => vvo.logs().some(({ msg }) => msg === 'commands withheld'));
    expect((await field.step()).status.state).toBe('holding');
    await field.stepUntil('controlling');
    expect(field.setpoints).toHaveLength(sent + 1);
    await Promise.all([vvo.stop(), relay.stop()]);
    expect(recordsIn(rig.auditFiles()).map(({ event }) => event?.code)).toContain('bus_lost');
    expect((await rig.replay()).stdout).toContain('The same decisions');
  });

  it('holds as soon as a solve is overdue, drops its late answer, and replaces a hung worker', async ({ expect }) => {
    const rig = await openRig({ service: { overdue_after: '3s' } });
    const vvo = await rig.start({ isSabotaged: true });
    const field = await rig.plant();
    await field.stepUntil('controlling');
    const sent = field.setpoints.length;
    field.send(STALL);
    const release = await rig.stalled();
    await field.alarm('cycle_overdue');
    release();
    await vvo.logged(/commands withheld/);
    await field.stepUntil('controlling');
    expect(field.setpoints).toHaveLength(sent + 1);
    expect(await vvo.metric('vvo_worker_restarts_total')).toBe(0);

    expect((await field.step(HANG)).status.state).toBe('holding');
    expect((await field.alarm('worker_failed')).message).toMatch(/hung/);
    await field.stepUntil('controlling');
    expect(field.setpoints).toHaveLength(sent + 2);
    expect(await vvo.metric('vvo_worker_restarts_total')).toBe(1);
    await vvo.stop();
    expect((await rig.replay()).stdout).toContain('The same decisions');
  });

  it('sends no command while its state cannot be written, and resumes', async ({ expect }) => {
    const rig = await openRig();
    const vvo = await rig.start();
    const field = await rig.plant();
    // Permissions would not stop root.
    const obstacle = join(rig.state, 'ieee14', 'state.json.new');
    mkdirSync(obstacle);
    await field.stepUntil('holding');
    expect((await field.alarm('store_failed')).message).toMatch(/state\.json: cannot write the stored state/);
    for (let frame = 0; frame < 5; frame++) await field.step();
    expect((await vvo.put('ieee14', 'lock-out', { point: 'tap/8/position', locked: true })).status).toBe(503);
    expect(field.setpoints).toEqual([]);
    rmdirSync(obstacle);
    await field.stepUntil('controlling');
    expect(rig.stored().control.devices['tap/8/position'].lockedOut).toBe(true);
    await vvo.stop();
  });

  it('does not start on a damaged or unwritable store, and leaves it as it is', async ({ expect }) => {
    const rig = await openRig();
    const field = await rig.plant();
    const file = join(rig.state, 'ieee14', 'state.json');
    mkdirSync(`${file}.new`, { recursive: true });
    expect(await rig.fail()).toMatchObject({ code: 2, stderr: expect.stringContaining(`${file}: cannot write`) });
    rmdirSync(`${file}.new`);
    writeFileSync(file, '{"version":1,"sha');
    expect(await rig.fail()).toMatchObject({ code: 2, stderr: expect.stringMatching(/^vvo: .*state is damaged.*\n$/) });
    expect(readFileSync(file, 'utf8')).toBe('{"version":1,"sha');
    expect(field.statuses).toEqual([]);
  });

  it('loses no mode, lock-out, budget or epoch to kill -9', async ({ expect }) => {
    const rig = await openRig({ mode: 'advisory' });
    const field = await rig.plant({ plant: { loads: 'daily', shapeSpeed: 120 } });
    let vvo = await rig.start();
    await vvo.put('ieee14', 'mode', { mode: 'automatic' });
    await vvo.put('ieee14', 'lock-out', { point: 'tap/8/position', locked: true });
    for (const delayMs of [0, 2, 5]) {
      await field.stepUntil('controlling');
      await field.step();
      field.send();
      await sleep(delayMs);
      await vvo.stop('SIGKILL');
      await until(() => field.statuses.at(-1)?.state === 'offline');
      const { epoch, control } = rig.stored();
      expect(epoch).toBe(field.setpoints.at(-1)?.epoch);
      for (const point of ['tap/9/position', 'tap/10/position']) {
        const commands = field.setpoints.flatMap((message) => message.commands).filter((c) => c.point === point);
        const stepsSent = commands.reduce((sum, { value, previous = 0 }) => sum + Math.abs(value - previous), 0);
        const operations: number[][] = control.devices[point]?.operations ?? [];
        expect(operations.reduce((sum, [, count]) => sum + count, 0)).toBeGreaterThanOrEqual(stepsSent);
      }
      vvo = await rig.start();
      expect(rig.stored()).toMatchObject({ epoch: expect.toSatisfy((next) => next > epoch), control });
    }
    const points = field.setpoints.flatMap(({ commands }) => commands.map(({ point }) => point));
    expect(points).toEqual(expect.arrayContaining([expect.stringMatching(/^tap\/(9|10)\//)]));
    expect(points).not.toContain('tap/8/position');
    await vvo.stop();
    appendFileSync(rig.auditFiles()[0], '{"type":"fra');
    expect(await rig.replay()).toMatchObject({ code: 0, stderr: expect.stringContaining('cut short') });
  });

  it('raises the epoch at a restart with no state directory too', async ({ expect }) => {
    const rig = await openRig({ state_directory: undefined });
    const epochs: number[] = [];
    for (let run = 0; run < 2; run++) {
      const vvo = await runVvo([rig.file]);
      epochs.push((await vvo.logged(/leading the network/)).epoch);
      await vvo.stop('SIGKILL');
    }
    expect(epochs[1]).toBeGreaterThan(epochs[0]);
  });
});
