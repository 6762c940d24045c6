// Waits until the demo that writes to the given log has solved a cycle, and then fetches its console's files.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const deadlineMs = Date.now() + 120_000;

async function until(what, look) {
  for (; Date.now() < deadlineMs; await sleep(200)) {
    const found = await look();
    if (found) return found;
  }
  throw new Error(`waited in vain for ${what}`);
}

async function get(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  return response.text();
}

const link = await until('the link', () => /Console +(http:\S+)/.exec(readFileSync(process.argv[2], 'utf8'))?.[1]);
await until('a warm solve', async () =>
  /^vvo_solver_iterations_count\{.*start="warm".*\} [1-9]/m.test(await get(new URL('/metrics', link))),
);
const files = [...(await get(link)).matchAll(/<(?:script|link)[^>]* (?:src|href)="(?!data:)([^"]+)"/g)];
if (files.length === 0) throw new Error('the console page loads no script');
for (const [, file] of files) await get(new URL(file, link));
