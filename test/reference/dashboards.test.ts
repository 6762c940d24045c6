import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { COMMITTED, PANELS } from '../grafana/panels.js';
import { startDemo } from '../support/demo.js';
import { findProgram, freePort } from '../support/servers.js';
import { tempFolder } from '../support/vvo-process.js';

async function startPrometheus(target: string) {
  const [folder, address] = [tempFolder(), `127.0.0.1:${await freePort()}`];
  const config = join(folder, 'prometheus.yml');
  const job = { job_name: 'vvo', scrape_interval: '500ms', static_configs: [{ targets: [target] }] };
  writeFileSync(config, JSON.stringify({ scrape_configs: [job] }));
  const flags = [`--config.file=${config}`, `--storage.tsdb.path=${folder}/data`, `--web.listen-address=${address}`];
  const child = spawn('prometheus', flags, { stdio: 'ignore' });
  const closed = once(child, 'close');
  onTestFinished(async () => void (child.kill('SIGKILL') && (await closed)));
  return async (path: string, parameters: Record<string, string>) =>
    (await fetch(`http://${address}/api/v1/${path}?${new URLSearchParams(parameters)}`)).json();
}

it.skipIf(!findProgram('prometheus'))('every panel has data once Prometheus has scraped the demo', async () => {
  const demo = await startDemo('--speed', '300');
  const ask = await startPrometheus(new URL(demo.url).host);
  const networks = (await demo.read('')).networks.map(({ name }) => name);
  expect(networks).toHaveLength(2);

  /** As Grafana asks: with its variables filled in, at one instant or over a range. */
  async function seriesOf({ expr, instant }, network: string) {
    const query = expr
      .replaceAll('$network', network)
      .replaceAll('$__rate_interval', '1m')
      .replaceAll('$__range', '15m');
    const now = Date.now() / 1000;
    const answer = await (instant
      ? ask('query', { query })
      : ask('query_range', { query, start: `${now - 10}`, end: `${now}`, step: '1' }));
    const isNumber = ([, value]) => Number.isFinite(Number(value));
    return (answer.data?.result ?? []).filter(({ value, values = [value] }) => values.some(isNumber));
  }

  const queries = PANELS.flatMap(({ file, title, targets }) =>
    targets.flatMap((target) =>
      networks.map((network) => ({ name: `${file}: ${title} ${target.refId}, ${network}`, target, network })),
    ),
  );
  let unanswered = queries;
  const askTheRest = async () => {
    const found = await Promise.all(unanswered.map(({ target, network }) => seriesOf(target, network)));
    unanswered = unanswered.filter((_, index) => found[index].length === 0);
    return unanswered.map(({ name }) => name);
  };
  await demo.until(async () => (await ask('query', { query: 'up == 1' }).catch(() => undefined))?.data.result.length);
  await expect.poll(askTheRest, { timeout: 60_000, interval: 1000 }).toEqual([]);

  for (const { name, target, network } of queries) {
    const series = await seriesOf(target, network);
    for (const [, label] of target.legendFormat?.matchAll(/\{\{(\w+)\}\}/g) ?? []) {
      for (const { metric } of series) expect(metric, `the legend of ${name}`).toHaveProperty(label);
    }
  }

  const fleet = PANELS.find(({ file, type }) => file === 'fleet.json' && type === 'table');
  const states = fleet.fieldConfig.overrides[0].properties.find(({ id }) => id === 'mappings').value[0].options;
  const rows = (await seriesOf(fleet.targets[0], '')).map(({ metric, value }) => [
    metric.network,
    states[value[1]].text,
  ]);
  expect(rows.sort()).toEqual(networks.map((network) => [network, 'Controlling']).sort());

  const { query } = JSON.parse(COMMITTED.get('operations.json')).templating.list.find(({ name }) => name === 'network');
  const [, metric, label] = /^label_values\((\w+), (\w+)\)$/.exec(query);
  expect((await ask(`label/${label}/values`, { 'match[]': metric })).data).toEqual(networks.toSorted());
});
