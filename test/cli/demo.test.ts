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
});
