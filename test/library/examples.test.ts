/** Runs the manual's examples against the built package. A comment after `console.log(…);` is what it must print. */
import { execFile } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';

const examples = ['README.md', 'docs/library.md']
  .filter((page) => existsSync(page))
  .flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/^```js\n(.*?)^```/gms)]
      .filter(([, code]) => code.includes("from 'vvo-controller'"))
      .map(([, code], index) => ({ page, number: index + 1, code })),
  );

describe('the library', () => {
  it.concurrent.each(examples)('runs example $number of $page', async ({ code }) => {
    const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '--eval', code], {
      env: { ...process.env, NO_COLOR: '1', FORCE_COLOR: undefined },
    });
    const promised = [...code.matchAll(/^console\.log\(.*\); \/\/ (.*)$/gm)].map(([, text]) => text);
    expect(stdout).not.toBe('');
    expect(stdout.split('\n')).toEqual(expect.arrayContaining(promised));
  });
});
