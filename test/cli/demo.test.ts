import { describe, expect, it } from 'vitest';
import { spawnVvo } from '../support/vvo-process.js';

describe('vvo demo', () => {
  it('controls both networks, lets its link change the mode, and stops', async () => {
    const demo = spawnVvo(['demo', '--http', '127.0.0.1:0', '--speed', '1200'], { VVO_HTTP_TOKEN: '' });
    const printed = (pattern: RegExp) => demo.until(() => pattern.exec(demo.output.stdout));
    const [, address, token] = await printed(/Console +http:\/\/(\S+)\/#token=(\S+)/);

    const line =
      /10:15 ieee30 +losses ([\d.]+) MW \(([\d.]+) without control\) +voltage [\d.]+–[\d.]+ pu +\d+ iterations? in/;
    const [, controlledMw, uncontrolledMw] = await printed(line);
    expect(Number(controlledMw)).toBeLessThan(Number(uncontrolledMw));
    await printed(/10:15 solar-feeder +demand .* ms, warm/);
    await printed(/tap\/\S+\/position -?\d+ → -?\d+: \w+/);

    const answer = await fetch(`http://${address}/api/v1/networks/ieee30/mode`, {
      method: 'PUT',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: JSON.stringify({ mode: 'off' }),
    });
    expect(answer.status).toBe(200);
    await printed(/ieee30 .* not controlling/);

    expect((await demo.stop('SIGINT')).code).toBe(0);
  });

  it('commands nothing while the frames are spoilt, and takes the devices back afterwards', async () => {
    const fault = ['--fault', 'malformed_frames,after=6min,for=10min'];
    const flags = ['--http', '127.0.0.1:0', '--speed', '6000', '--duration', '22min', ...fault];
    const { code, stdout, stderr } = await spawnVvo(['demo', 'ieee14', ...flags]).ended;
    expect(code).toBe(0);
    expect(stderr).toContain('refused: the frame is not JSON');
    expect(stdout.slice(stdout.indexOf('10:06 '), stdout.indexOf('10:16 '))).not.toContain('→');
    expect(stdout).toMatch(/10:15 .*–1\.090 pu +not controlling/);
    expect(stdout).toMatch(/10:21 .*–1\.0[45]\d pu/);
  });
});
