import { beforeAll, describe, expect, it } from 'vitest';
import { MINUTE_MS, type SteppedPlant } from '../support/stepped-plant.js';
import { type RunningVvo, until } from '../support/vvo-process.js';
import { CRASH, openRig, recordsIn, STALL, THROW } from './rig.js';

// One run, in this order, since a process takes a second to start.
describe('vvo run', () => {
  let rig: Awaited<ReturnType<typeof openRig>>;
  let vvo: RunningVvo;
  let field: SteppedPlant;
  beforeAll(async () => {
    rig = await openRig({ mode: 'advisory', audit: { file_mb: 0.02, files: 100 } });
    vvo = await rig.start({ isSabotaged: true });
    field = await rig.plant();
  });

  it('waits, and says so in a retained status', async () => {
    expect(await until(() => field.statuses[0])).toEqual({
      network: 'ieee14',
      state: 'waiting',
      mode: 'advisory',
      alarms: [],
    });
  });

  it('gives advice on its own channel, and no setpoints', async () => {
    const { message } = await field.stepUntil('advising');
    expect(message?.commands.length).toBeGreaterThan(0);
    // MATPOWER's load flow of the case.
    expect(message?.losses?.before_mw).toBeCloseTo(13.3933, 2);
    expect(field.setpoints).toEqual([]);
  });

  it('withholds the commands of a cycle during which an operator acted', async () => {
    expect((await vvo.put('ieee14', 'mode', { mode: 'automatic' })).status).toBe(200);
    await field.stepUntil('controlling');
    const time = field.send(STALL);
    const release = await rig.stalled();
    const locking = vvo.put('ieee14', 'lock-out', { point: 'Tap/8/Position', locked: true, note: 'oil leak' });
    await vvo.until(() => vvo.logs().some(({ action }) => action?.type === 'lock-out'));
    release();
    expect((await field.answerTo(time)).message?.commands).toEqual([]);
    expect((await locking).status).toBe(200);
    expect((await vvo.logged(/commands withheld/)).commands.length).toBeGreaterThan(0);
    expect(rig.stored().control.devices['tap/8/position'].lockedOut).toBe(true);
  });

  it("commands with the contract's fields, by the frames' time, and warm", async () => {
    const { message: first } = await field.step();
    const { message, status } = await field.step();
    const time = new Date(field.plant.timeMs).toISOString();
    expect(status).toMatchObject({ network: 'ieee14', state: 'controlling', mode: 'automatic', based_on: time });
    expect(message).toMatchObject({
      ...{ network: 'ieee14', epoch: rig.stored().epoch, seq: Number(first?.seq) + 1, time, based_on: time },
      valid_until: new Date(field.plant.timeMs + 10_000).toISOString(),
      ...{ iterations: expect.any(Number), solve_ms: expect.any(Number), warm_start: true },
    });
    expect(message?.losses?.after_mw).toBeLessThan(13.3933);
    expect(await vvo.metric('vvo_solver_iterations_count', { start: 'warm' })).toBeGreaterThan(0);
  });

  it('counts and logs bad frames and unknown points, and goes on', async () => {
    for (const text of ['{"time', '[]', '{"time":"noon","values":{}}']) field.link.publishFrame(text);
    expect((await field.step({ 'load/99/p_mw': 1 })).status.state).toBe('controlling');
    expect(await vvo.metric('vvo_rejects_total', { cause: 'malformed' })).toBe(2);
    expect(await vvo.metric('vvo_rejects_total', { cause: 'bad_time' })).toBe(1);
    expect(await vvo.metric('vvo_rejects_total', { cause: 'unknown_point' })).toBe(1);
    await vvo.logged(/not JSON/);
    await vvo.logged(/unknown point.*"load\/99\/p_mw"/);
  });

  it('does not let a flood of bad frames fill the log', async () => {
    for (let count = 0; count < 200; count++) field.link.publishFrame('garbage');
    await field.step();
    expect(await vvo.metric('vvo_rejects_total', { cause: 'malformed' })).toBe(202);
    expect(vvo.logs().filter(({ cause }) => cause === 'malformed').length).toBeLessThan(20);
  });

  it('serves HTTP and takes frames during a solve, and then skips to the newest', async () => {
    const frames = await vvo.metric('vvo_frames_total');
    const first = field.send(STALL);
    const release = await rig.stalled();
    const times = Array.from({ length: 20 }, () => field.send());
    await vvo.until(async () => (await vvo.metric('vvo_frames_total')) === frames + 21);
    release();
    await field.answerTo(times[19]);
    const answered = field.statuses.map(({ based_on }) => based_on ?? '').filter((time) => time >= first);
    expect(answered).toEqual([first, times[19]]);
  });

  it('holds on a frame that makes no sense, with no command, and resumes by itself', async () => {
    const end = field.plant.inject({ kind: 'collapse', forMs: 60 * MINUTE_MS });
    await field.stepUntil('holding');
    const sent = field.setpoints.length;
    expect((await field.step()).status.alarms).not.toEqual([]);
    end();
    await field.stepUntil('controlling');
    expect(field.setpoints).toHaveLength(sent + 1);
  });

  it.each([
    ['ends', CRASH, /crashed/],
    ['throws', THROW, /sabotaged/],
  ])('holds when its worker %s, and resumes with a new one that knows the lock-outs', async (_, values, cause) => {
    const sent = field.setpoints.length;
    const { status } = await field.step(values);
    expect(status.state).toBe('holding');
    expect(status.alarms[0]).toEqual({ code: 'worker_failed', message: expect.stringMatching(cause) });
    expect((await field.step()).status.state).toBe('holding');
    await field.stepUntil('controlling');
    expect(field.setpoints).toHaveLength(sent + 1);
    const { devices } = await (await vvo.get('/api/v1/networks/ieee14')).json();
    expect(devices).toContainEqual(expect.objectContaining({ point: 'tap/8/position', locked: true }));
  });

  it('refuses to lock out what is no device', async () => {
    expect((await vvo.put('ieee14', 'lock-out', { point: 'bus/3/vm_pu', locked: true })).status).toBe(400);
  });

  it('refuses a second process on its state directory', async () => {
    const { code, stderr } = await rig.fail();
    expect([code, stderr]).toEqual([2, expect.stringMatching(/in use by another process/)]);
    expect((await field.step()).status.state).toBe('controlling');
  });

  it('ends at SIGTERM with status 0, even in a solve, and says that it is offline', async () => {
    const sent = field.setpoints.length;
    field.send(STALL);
    await rig.stalled();
    const { code, stderr } = await vvo.stop();
    expect([code, stderr]).toEqual([0, '']);
    expect(vvo.logs().at(-1).msg).toBe('stopped');
    await until(() => field.statuses.at(-1)?.state === 'offline');
    expect(field.setpoints).toHaveLength(sent);
  });

  it('has left a rotated audit log, with each command and who locked the tap out', () => {
    const records = recordsIn(rig.auditFiles());
    expect(rig.auditFiles().length).toBeGreaterThan(2);
    for (const { seq, commands } of field.setpoints.filter((message) => message.commands.length > 0)) {
      expect(records.find((record) => record.seq === seq).commands).toEqual(commands);
    }
    expect(records.find(({ action }) => action?.type === 'lock-out')).toMatchObject({
      action: { point: 'tap/8/position', locked: true },
      by: { address: '127.0.0.1', note: 'oil leak' },
    });
  });

  it('is replayed to the same decisions', async () => {
    const { code, stdout, stderr } = await rig.replay('--json');
    const gist = ({ time, state, commands }: Record<string, unknown>) => ({ time, state, commands });
    const replayed = stdout.trim().split('\n');
    const logged = recordsIn(rig.auditFiles()).filter(({ type }) => type === 'cycle');
    expect([code, stderr]).toEqual([0, '']);
    expect(replayed.map((line) => gist(JSON.parse(line)))).toEqual(logged.map(gist));
  });
});
