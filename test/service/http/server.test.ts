import { describe, expect, it, onTestFinished } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { Gate } from '../../../src/service/http/access.js';
import { startHttp } from '../../../src/service/http/server.js';
import { Monitor } from '../../../src/service/metrics/monitor.js';
import { report, TAP } from '../metrics/reports.js';
import { ask } from './ask.js';

const TOKEN = 'a-token-for-the-tests';
const LIST = '/api/v1/networks';
const MODE = `${LIST}/grid/mode`;
const OFF = { mode: 'off' };

async function serve(options = {}) {
  const monitor = new Monitor();
  monitor.network('grid').onRole('leading');
  monitor.network('grid').onCycle(report());
  monitor.network('spare').onRole('standby');
  const world = { ready: true, actions: [], warnings: [] };
  const backend = {
    isReady: () => world.ready,
    topology: () => Promise.reject(new Error('the worker is being replaced')),
    picture: () => Promise.reject(new Error('the worker is being replaced')),
    async act(network, action, by) {
      if (action.point && action.point !== TAP.point) throw new InputError('no such device');
      world.actions.push({ network, action, by });
    },
  };
  const log = { warn: (fields) => world.warnings.push(fields) };
  const server = await startHttp({ host: '127.0.0.1', port: 0, token: TOKEN, ...options }, { monitor, backend, log });
  onTestFinished(server.close);
  return { ...server, world, ask: (path, question) => ask(server.url, path, question) };
}

describe('probes and metrics', () => {
  it('is healthy while not ready, and ready when the service says so', async () => {
    const { ask, world } = await serve();
    expect((await ask('/readyz')).status).toBe(200);
    world.ready = false;
    expect((await ask('/readyz')).status).toBe(503);
    expect((await ask('/healthz')).status).toBe(200);
  });

  it("serves metrics in Prometheus's text format without a token", async () => {
    const { text, headers } = await (await serve()).ask('/metrics?x=1');
    expect(headers['content-type']).toContain('version=0.0.4');
    expect(text).toContain('vvo_losses_watts{network="grid",stage="present"} 12500000');
  });

  it('names --http when the port is taken', async () => {
    const port = Number(new URL((await serve()).url).port);
    const error = await serve({ port }).catch((caught) => caught);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(new RegExp(`127.0.0.1:${port}: the port is taken.*--http`));
  });
});

describe('writes', () => {
  it('pass the action on with its requester', async () => {
    const { ask, world } = await serve();
    const body = { point: TAP.point, locked: true, note: 'oil sample' };
    expect((await ask(`${LIST}/grid/lock-out`, { token: TOKEN, body })).status).toBe(200);
    expect(world.actions).toEqual([
      {
        network: 'grid',
        action: { type: 'lock-out', point: TAP.point, locked: true },
        by: { address: '127.0.0.1', note: 'oil sample' },
      },
    ]);
  });

  it.each([
    ['no token', 401, MODE, { token: undefined }],
    ['a wrong token', 401, MODE, { token: `${TOKEN}x` }],
    ['the token in the query', 401, `${MODE}?token=${TOKEN}`, { token: undefined }],
    ['another origin', 403, MODE, { headers: { origin: 'http://other.example' } }],
    ['another port of this machine', 403, MODE, { headers: { origin: 'http://127.0.0.1:1' } }],
    ['an opaque origin', 403, MODE, { headers: { origin: 'null' } }],
    ['a form post', 405, MODE, { method: 'POST' }],
    ['a preflight', 405, MODE, { method: 'OPTIONS', body: undefined }],
    ['plain text', 415, MODE, { headers: { 'content-type': 'text/plain' } }],
    ['broken JSON', 400, MODE, { body: '{"mode":' }],
    ['an unknown mode', 400, MODE, { body: { mode: 'auto' } }],
    ['an unknown key', 400, MODE, { body: { ...OFF, force: true } }],
    ['a huge body', 413, MODE, { body: { ...OFF, note: 'x'.repeat(20_000) } }],
    ['an unknown device', 400, `${LIST}/grid/lock-out`, { body: { point: 'tap/9/position', locked: true } }],
    ['an unknown network', 404, `${LIST}/other/mode`, {}],
    ['a network that another process leads', 409, `${LIST}/spare/mode`, {}],
  ])('change nothing with %s', async (_, status, path, question) => {
    const { ask, world } = await serve();
    const answer = await ask(path, { token: TOKEN, body: OFF, ...question });
    expect(answer.status).toBe(status);
    expect(answer.json.message).toMatch(/\w/);
    expect(answer.headers['access-control-allow-origin']).toBeUndefined();
    expect(world.actions).toEqual([]);
  });

  it('are all refused, with the remedy, where no token is configured', async () => {
    const { ask } = await serve({ token: undefined });
    const { status, json } = await ask(MODE, { token: 'undefined', body: OFF });
    expect([status, json.message]).toEqual([403, expect.stringContaining('VVO_HTTP_TOKEN')]);
    expect((await ask(LIST)).json.writes).toBe('disabled');
  });

  it('are all counted when refused, but logged once in a while and without the token', async () => {
    const { ask, world } = await serve();
    for (let tries = 0; tries < 3; tries++) await ask(`${MODE}?token=${TOKEN}`, { body: OFF });
    expect((await ask('/metrics')).text).toContain('vvo_http_refusals_total 3');
    expect(world.warnings).toEqual([{ code: 'token_required', method: 'PUT', path: MODE, address: '127.0.0.1' }]);
  });
});

describe('reads', () => {
  it('need no token on loopback', async () => {
    const { json } = await (await serve()).ask(LIST);
    expect(json.writes).toBe('need_token');
    expect(json.networks.map(({ name, role, state }) => [name, role, state])).toEqual([
      ['grid', 'leading', 'controlling'],
      ['spare', 'standby', undefined],
    ]);
  });

  it.each([LIST, '/metrics'])("of %s are refused to another site's page and to a rebound name", async (path) => {
    const { ask } = await serve();
    const rebound = { host: 'other.example:9464', origin: 'http://other.example:9464' };
    for (const headers of [{ 'sec-fetch-site': 'cross-site' }, { 'sec-fetch-site': 'same-site' }, rebound]) {
      expect((await ask(path, { headers })).status).toBe(403);
    }
    expect((await ask(path, { headers: { host: '127.0.0.1.other.example' } })).status).toBe(403);
    expect((await ask(path, { headers: { host: 'localhost:9464' } })).status).toBe(200);
  });

  it('need the token through a proxy', async () => {
    const { ask } = await serve({ allowedHosts: ['VVO.example'] });
    for (const headers of [{ host: 'vvo.example' }, { 'x-forwarded-for': '192.0.2.7' }]) {
      expect((await ask(LIST, { headers })).status).toBe(401);
      expect((await ask(LIST, { headers, token: TOKEN })).status).toBe(200);
    }
  });

  it('need the token off loopback, where a container name still gets metrics', () => {
    const gate = new Gate({ host: '0.0.0.0', port: 9464, token: TOKEN }, '0.0.0.0');
    expect(() => gate.admit({ host: 'localhost:9464' }, 'read')).toThrow(/Bearer/);
    expect(() => gate.admit({ host: 'localhost:9464', authorization: `Bearer ${TOKEN}` }, 'read')).not.toThrow();
    expect(() => gate.admit({ host: 'controller:9464' }, 'metrics')).not.toThrow();
    expect(() => gate.admit({ host: 'other.example:9464' }, 'metrics')).toThrow(/allowed_hosts/);
  });

  it('say why the service cannot answer', async () => {
    const { status, json } = await (await serve()).ask(`${LIST}/grid/picture`);
    expect([status, json.message]).toEqual([503, 'the worker is being replaced']);
  });

  it.each(['/console/../package.json', '/console/%2e%2e/%2e%2e/package.json', '//', '/%'])(
    'find no file at %s',
    async (path) => expect((await (await serve()).ask(path)).status).toBe(404),
  );
});
