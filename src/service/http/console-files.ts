import { existsSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { extname, join } from 'node:path';
import { packagePath } from '../../package-path.js';

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};

export interface ConsoleFile {
  readonly path: string;
  readonly type: string;
}

/** The console's files by URL path. A request only ever looks one up, so it cannot reach any other file. */
export function consoleFiles(): ReadonlyMap<string, ConsoleFile> {
  const { resolve } = createRequire(import.meta.url);
  const within = (folder: string): string[][] =>
    (existsSync(folder) ? readdirSync(folder) : []).map((name) => [`/console/${name}`, join(folder, name)]);
  const files = [
    ['/', packagePath('console', 'static', 'index.html')],
    ['/console/uplot.js', resolve('uplot/dist/uPlot.iife.min.js')],
    ['/console/uplot.css', resolve('uplot/dist/uPlot.min.css')],
    ...within(packagePath('console', 'static')),
    ...within(packagePath('dist', 'console')),
  ];
  return new Map(
    files
      .filter(([url, path]) => extname(path) in TYPES && !url.endsWith('.html'))
      .map(([url, path]) => [url, { path, type: TYPES[extname(path)] }]),
  );
}
