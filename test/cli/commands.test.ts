/** powerflow, solve, init and check, run as a user runs them. */
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { loadModel } from '../../src/index.js';
import { packagePath } from '../../src/package-path.js';
import { scratch } from '../support/scratch.js';
import { smallCase } from '../support/small-case.js';
import { spawnVvo } from '../support/vvo-process.js';

const vvo = (...args: string[]) => spawnVvo(args).ended;
const BAND = ['--vmin', '0.95', '--vmax', '1.1'];
const jsonLines = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

describe('vvo powerflow', () => {
  it('prints every point, and holds reactive limits only when asked', async () => {
    const free = JSON.parse((await vvo('powerflow', 'ieee30', '--json')).stdout);
    expect(free).toMatchObject({ converged: true, losses_mw: expect.closeTo(17.5569479, 6) });
    expect(free.values['generator/2/q_mvar']).toBeGreaterThan(50);
    expect((await vvo('powerflow', 'ieee30', '--q-limits')).stdout).toMatch(/^generator\/2 +40\.0000 +50\.0000$/m);
  });

  it('exits with 1 past voltage collapse, and with 2 for bad input', async () => {
    const path = scratch({ 'a.m': smallCase({ after: 'mpc.bus(:, 3) = 40 * mpc.bus(:, 3);' }) });
    expect(await vvo('powerflow', path('a.m'))).toMatchObject({ code: 1, stdout: expect.stringMatching(/collapse/) });
    expect(await vvo('powerflow', 'iee14')).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(/"ieee14"\?\n$/),
    });
  });
});

describe('vvo solve', () => {
  it('prints its result for people, with the trace and the limits that bind', async () => {
    const { code, stdout } = await vvo('solve', 'ieee14', ...BAND, '--trace');
    expect(code).toBe(0);
    for (const line of [
      /^0 +13\.393272 +232\.393272 /m,
      /^losses +13\.3933 MW +12\.34/m,
      /^bus\/1\/vm_pu +max +1\.1 /m,
    ]) {
      expect(stdout).toMatch(line);
    }
  });

  it('says why losses rise, and when energy cannot save more', async () => {
    const [plain, wide, constant, following] = await Promise.all([
      vvo('solve', 'ieee14'),
      vvo('solve', 'ieee14', ...BAND),
      vvo('solve', 'ieee14', ...BAND, '--objective', 'energy'),
      vvo('solve', packagePath('config', 'feeder33-cvr.yaml')),
    ]);
    // The file has buses 6, 7 and 8 above 1.06 pu, and its slack below its least reactive power.
    expect(plain.stdout).toContain('Losses rise because the present settings break 4 limits: bus/6/vm_pu is 1.07 (');
    expect(wide.stdout).not.toContain('rise');
    expect(constant.stdout).toContain('do not follow their voltage');
    expect(following.stdout).toMatch(/^Optimal for energy(?!.*do not follow)/ms);
  });

  it("warns of a voltage limit that crosses the model's other one", async () => {
    const warningsOf = async (limits: object) => (await loadModel('ieee14', { limits })).warnings;
    expect(await warningsOf({ vmin_pu: 1.08 })).toEqual([expect.stringContaining("above the model's highest, 1.06")]);
    expect(await warningsOf({ vmax_pu: 0.9 })).toEqual([expect.stringContaining("below the model's lowest, 0.94")]);
    expect(await warningsOf({ vmin_pu: 1.08, vmax_pu: 1.1 })).toEqual([]);
  });

  it('reads frames from a parent process, and tells of dead buses and doubtful values', () => {
    const input = [
      { 'branch/14/in_service': false },
      { 'branch/14/in_service': true, 'bus/9/vm_kv': 14, 'capacitor/9/steps': 9 },
    ].map((values) => JSON.stringify({ values }));
    const args = [packagePath('dist/src/cli/main.js'), 'solve', 'ieee14', ...BAND, '--frames', '-'];
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { input: input.join('\n'), encoding: 'utf8' });
    expect(status).toBe(0);
    expect(stdout).toMatch(/^ +1 +optimal .* 1 dead bus\n +2 +optimal .* MW\n/m);
    expect(stderr).toMatch(/standard input:2: "bus\/9\/vm_kv" is at a bus with no base voltage/);
    expect(stderr).toMatch(/standard input:2: capacitor\/9\/steps is 9, outside its range of 0 to 4/);
  });

  it('leaves a device in local mode where it is, until it is released', async () => {
    const solver = (await loadModel('ieee14', { limits: { vmin_pu: 0.95, vmax_pu: 1.1 } })).solver();
    const free = solver.solve();
    const held = solver.solve(
      { 'tap/9/local': true, 'tap/9/position': 2, 'generator/3/local': 1 },
      { allValues: true },
    );
    expect(held.values).toMatchObject({ 'tap/9/position': 2, 'bus/3/vm_pu': expect.closeTo(1.01, 6) });
    expect(Object.keys(free.setpoints).filter((point) => !(point in held.setpoints))).toEqual([
      'generator/3/vm_setpoint_pu',
      'tap/9/position',
    ]);
    const released = solver.solve({ 'tap/9/local': false, 'generator/3/local': 0 });
    expect(released.losses.after_mw).toBeCloseTo(free.losses.after_mw, 2);
  });

  it("warns that a feeder's script of setpoints lacks the frames", async () => {
    const path = scratch({ 'a.jsonl': '{"values":{}}' });
    const { stderr } = await vvo('solve', 'solar-feeder', '--frames', path('a.jsonl'), '--out', path('a.dss'));
    expect(stderr).toContain('not those of the frames');
  });

  it('names the violated limits, and exits with 1', async () => {
    const { code, stdout } = await vvo('solve', 'case6ww', '--vmin', '1.04', '--no-ratings', '--json');
    const { status, violations, values } = JSON.parse(stdout);
    expect([code, status]).toEqual([1, 'infeasible']);
    expect(violations).toContainEqual({
      point: 'bus/5/vm_pu',
      value: expect.closeTo(values['bus/5/vm_pu'], 9),
      limit: 1.04,
    });
  });

  it('solves each frame, warm unless told otherwise, and stops at one that it cannot read', async () => {
    const frames = [
      { values: { 'load/9/p_mw': { value: 0, quality: 'bad' }, 'load/77/p_mw': 1 } },
      { time: 1, values: { 'load/9/p_mw': '35', 'branch/3/in_service': 1 } },
      { values: { 'load/9/p_mw': 'n/a' } },
    ];
    const file = scratch({ 'a.jsonl': frames.map((frame) => JSON.stringify(frame)).join('\r\n\r\n') })('a.jsonl');
    const run = (...more: string[]) =>
      vvo('solve', 'ieee14', ...BAND, '--continuous', '--json', '--frames', file, ...more);
    const [warm, cold] = await Promise.all([run(), run('--cold')]);
    const [warmLines, coldLines] = [warm, cold].map(({ stdout }) => jsonLines(stdout));
    expect([...warmLines, ...coldLines].map((line) => line.warm_start)).toEqual([false, true, false, false]);
    expect(warmLines[0].losses.after_mw).toBeCloseTo(12.34211, 4);
    expect(warmLines[1].losses.after_mw).toBeGreaterThan(12.6);
    expect(warmLines[1].losses.after_mw).toBeCloseTo(coldLines[1].losses.after_mw, 4);
    expect(warm).toMatchObject({ code: 2, stderr: expect.stringMatching(/jsonl:1: .*load\/77.*\n.*jsonl:5: .*n\/a/) });
  });

  it('writes a case whose load flow is the optimum, and never over the model', async () => {
    const after = "mpc.gencost = [2 0 0 2 7 0; 2 0 0 2 9 0];\nmpc.bus_name = {'O''Neil'; 'b'; 'c'; 'd'};";
    const path = scratch({
      'a.m': smallCase({ after }),
      'a.yaml': `model: a.m
loads: { "*": { zip: { z: 0.5, p: 0.5 } } }
add:
  taps: [{ branch: 2, min: -3, max: 3 }]
  capacitors: [{ bus: 4, steps: 2, step_mvar: 0.5 }]
  generators: [{ bus: 3, p_mw: 4, qmin_mvar: -2, qmax_mvar: 2 }]
  reactive_sources: [{ bus: 4, p_mw: 1, qmin_mvar: -0.4, qmax_mvar: 0.4 }]`,
    });
    const solved = JSON.parse((await vvo('solve', path('a.yaml'), '--json', '--out', path('b.m'))).stdout);
    const flow = (await loadModel(path('b.m'))).powerflow();
    expect(flow.losses_mw).toBeCloseTo(solved.losses.after_mw, 6);
    expect(flow.values['bus/4/vm_pu']).toBeCloseTo(solved.values['bus/4/vm_pu'], 6);
    expect(readFileSync(path('b.m'), 'utf8')).toContain("'O''Neil'");
    expect((await vvo('solve', path('a.m'), '--out', path('a.m'))).code).toBe(2);
    expect(readFileSync(path('a.m'), 'utf8')).toBe(smallCase({ after }));
  });
});

describe('vvo init', () => {
  it('writes a configuration that changes nothing, and whose examples are all valid', async () => {
    const path = scratch({ 'my models/#1.m': smallCase() });
    const args = ['init', path('my models/#1.m'), '--out', path('a.yaml')];
    expect((await vvo(...args)).code).toBe(0);
    const text = readFileSync(path('a.yaml'), 'utf8');
    expect(text).toMatch(/objective: losses.*tap\/4: .*capacitor\/3: /s);
    expect(JSON.parse(readFileSync(new URL(/\$schema=(.*)/.exec(text)[1]), 'utf8')).properties).toHaveProperty(
      'limits',
    );
    const [bare, configured] = await Promise.all([loadModel(path('my models/#1.m')), loadModel(path('a.yaml'))]);
    expect(configured.solver().solve().setpoints).toEqual(bare.solver().solve().setpoints);
    writeFileSync(path('a.yaml'), text.replace(/^# {3}/gm, '  '));
    expect((await loadModel(path('a.yaml'))).points).toContain('inverter/new_statcom/q_setpoint_mvar');
    expect(await vvo(...args)).toMatchObject({ code: 2, stderr: expect.stringMatching(/exists already/) });
  });

  it('picks energy for a feeder', async () => {
    expect((await vvo('init', 'feeder33', '--out', '-')).stdout).toMatch(/^objective: energy$/m);
  });
});

describe('vvo check', () => {
  it('lists the points', async () => {
    const { code, stdout } = await vvo('check', 'ieee14');
    expect(code).toBe(0);
    expect(stdout).toMatch(/^load\/9\/p_mw +measurement +29\.5$.*^tap\/8\/position +control +0$.*is valid/ms);
  });

  it('reports problems of every kind at once', async () => {
    const text = `model: ieee14
mod: automatic
devices: { tap/1: { min: 0 } }
service: { interval: 10s, valid_for: 1s }
objective: { losses: 0 }
control:
  taps: { max_move: 1.5 }
  devices: { tap/99: { tries: 1 } }`;
    const { code, stderr } = await vvo('check', scratch({ 'a.yaml': text })('a.yaml'));
    expect(code).toBe(2);
    expect(stderr).toMatch(
      /^vvo: 6 problems:\n.*:2: mod: .*\n.*:3: devices.*\n.*:4: .*valid_for.*\n.*:5: objective.*\n.*:7: .*max_move.*\n.*:8: .*tap\/99.*\n$/,
    );
  });
});
