import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { readProfiles } from '../../../simulators/profiles.js';
import { profileShapes } from '../../../simulators/shapes.js';
import { loadModel } from '../../../src/config/load-model.js';
import { hasChromium, openPage, PHONE } from '../../support/browser.js';
import { referencePath } from '../../support/reference-path.js';
import { scratch } from '../../support/scratch.js';
import { spawnVvo } from '../../support/vvo-process.js';

it('reads the public profiles of the 123-bus feeder', async () => {
  const [load, solar] = ['PaperLoadShape.txt', 'PV5sdata1.csv'].map((name) =>
    referencePath('cases/opendss/IEEETestCases/123Bus', name),
  );
  const { network } = await loadModel('solar-feeder');
  const stretch = { dayIndex: 200, startHour: 0, hours: 24 };
  expect(() => readProfiles(network, [{ file: solar, for: 'solar' }], stretch)).toThrow('4320 values and no times');

  const entries = [
    { file: load, for: 'load' },
    { file: solar, for: 'solar', interval: '5s', start: '10:00' },
  ];
  const { profiles, warnings } = readProfiles(network, entries, stretch);
  const at = (key: string, hour: number) => profileShapes(profiles.get(key) ?? expect.unreachable()).p(24 * 200 + hour);
  const lineOf = (file: string, index: number) => Number(readFileSync(file, 'utf8').split('\n')[index]);
  expect(at('load', 17)).toBeCloseTo(lineOf(load, 24 * 200 + 17), 9);
  expect(at('solar', 11)).toBeCloseTo(lineOf(solar, 720) / 138, 6);
  expect([at('solar', 9), at('solar', 17)]).toEqual([0, 0]);
  expect(warnings[0]).toContain('PV5sdata1.csv:2434: a row without a value');
});

it.skipIf(!hasChromium)("a study's page draws every plot by itself, and fits a phone", async () => {
  const path = scratch()('day.html');
  const { code, stdout } = await spawnVvo(['study', 'feeder33', '--interval', '30min', '--html', path, '--json']).ended;
  expect(code).toBe(0);
  const link = pathToFileURL(path).href;
  const page = await openPage(link, PHONE);
  // A file has no origin, so the page's own request is counted as a foreign one.
  expect(page.problems.splice(0)).toEqual([link]);

  await page.shows('.verdict', `${(100 * JSON.parse(stdout).share_of_bound).toFixed(1)}%`);
  const paintedShares = await page.$$eval('.plot canvas', (canvases: HTMLCanvasElement[]) =>
    canvases.map((canvas) => {
      const pixels = new Uint32Array(
        canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.buffer,
      );
      const vvoBlue = 0xffad5c0b;
      return pixels.filter((pixel) => pixel === vvoBlue).length / canvas.width;
    }),
  );
  expect(paintedShares).toHaveLength(await page.locator('figure').count());
  expect(paintedShares.length).toBeGreaterThan(5);
  expect(Math.min(...paintedShares)).toBeGreaterThan(0.1);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(PHONE.viewport.width);
});
