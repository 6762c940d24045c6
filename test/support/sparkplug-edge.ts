import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { filter, firstValueFrom, Subject } from 'rxjs';

const python = process.env.VVO_PYTHON ?? 'python3';
const script = fileURLToPath(new URL('../peers/sparkplug_edge.py', import.meta.url));

export const hasPysparkplug = spawnSync(python, ['-c', 'import pysparkplug']).status === 0;

/** See test/peers/sparkplug_edge.py for what it can be told. `stop` kills it, so its will is published. */
export async function startEdge({ port }: { port: number }) {
  const child = spawn(python, [script, String(port)], { stdio: ['pipe', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  const lines$ = new Subject();
  createInterface(child.stdout)
    .on('line', (line) => lines$.next(JSON.parse(line)))
    .on('close', () => lines$.complete());
  await firstValueFrom(lines$);
  return {
    commands$: lines$.pipe(filter((line) => line !== 'ready')),
    tell: (order: object) => void (child.killed || child.stdin.write(`${JSON.stringify(order)}\n`)),
    async stop() {
      child.kill('SIGKILL');
      await exited;
    },
  };
}
