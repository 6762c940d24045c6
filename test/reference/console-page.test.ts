import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, it, onTestFinished } from 'vitest';
import { loadModel } from '../../src/config/load-model.js';
import { serveModel, TOKEN } from '../service/http/served.js';
import { hasChromium, openPage } from '../support/browser.js';
import { referencePath } from '../support/reference-path.js';

const MARKUP = '<img src=x onerror=alert(1)><b id=made>';
const PATIENT = { timeout: 60_000 };

const modelOf = async (name: string) => (await loadModel(name)).network;

describe.skipIf(!hasChromium)('the console page in Chromium', () => {
  it('keeps names from a model or a frame as text', async () => {
    const plain = await modelOf('ieee14');
    const point = `tap/${MARKUP}/position`;
    const buses = plain.buses.map((bus) => ({ ...bus, name: bus.name + MARKUP }));
    const devices = plain.devices.map((device) => (device.point === 'tap/8/position' ? { ...device, point } : device));
    const alarms = [{ code: 'bad_measurement', point: MARKUP, message: MARKUP }];
    const { consoleLink, actions } = await serveModel(
      { ...plain, buses, devices },
      {
        status: { state: 'controlling', mode: 'automatic', alarms },
        commands: [{ point, value: 1, previous: 0, reason: MARKUP }],
      },
    );
    const page = await openPage(consoleLink);
    await page.shows('#selection', '14 buses');
    await page.fill('#find', 'tap <img');
    await page.keyboard.press('Enter');
    await page.getByRole('button', { name: `Lock out tap ${MARKUP}` }).click();
    for (const part of ['#alarms', '#commands', '#devices', '#selection', 'dialog']) await page.shows(part, MARKUP);
    expect(await page.locator('img[src=x], #made').count()).toBe(0);
    await page.click('#dialog-confirm');
    await expect.poll(() => actions, PATIENT).toEqual([{ type: 'lock-out', point, locked: true }]);
  });

  it('marks violations, finds them by keyboard, and follows a network that another process takes', async () => {
    const { url, monitor } = await serveModel(await modelOf('feeder33'));
    monitor.network('spare').onRole('failed', 'spare.m:3: no such bus');
    const page = await openPage(url);
    await page.shows('#selection', '33 buses');
    for (const canvas of ['#diagram', '#profile']) {
      await expect.poll(() => page.pixels(canvas, 'low'), PATIENT).toBeGreaterThan(100);
      expect(await page.pixels(canvas, 'high')).toBe(0);
    }
    // Baran and Wu's feeder has its lowest voltage, 0.913 pu, at bus 18.
    await page.press('#profile', 'ArrowDown');
    await page.shows('#selection', /Bus 18.*0\.913 pu under/);
    await page.press('#diagram', 'ArrowLeft');
    await page.shows('#spoken', 'Bus 17');

    monitor.network('grid').onRole('standby');
    await page.shows('#state', 'Standing by');
    expect(await page.locator('main button:visible').count()).toBe(0);
    await page.press('[aria-selected=true]', 'ArrowRight');
    await page.shows('#state-meaning', 'spare.m:3: no such bus');
  });

  it("gives another site's page nothing, even with the token", async () => {
    const { url, actions } = await serveModel(await modelOf('ieee14'));
    const other = createServer((_request, response) => response.end('<title>Another site</title>'));
    await once(other.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void other.close());
    const page = await openPage(`http://127.0.0.1:${other.address().port}/`);
    const results = await page.evaluate(
      async ([url, token]) => {
        const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
        const change = { method: 'PUT', headers, body: '{"mode":"off"}' };
        const attempts = [
          fetch(`${url}/api/v1/networks`),
          fetch(`${url}/metrics`),
          fetch(`${url}/api/v1/networks/grid/mode`, change),
        ];
        return (await Promise.allSettled(attempts)).map(({ status }) => status);
      },
      [url, TOKEN],
    );
    expect([results, actions]).toEqual([['rejected', 'rejected', 'rejected'], []]);
    page.problems.splice(0);
  });

  it('draws the 8500-node feeder, and finds a device on it', async () => {
    const { url } = await serveModel(await modelOf(referencePath('cases/opendss/IEEETestCases/8500-Node/Master.dss')));
    const page = await openPage(url);
    await page.shows('#selection', /4,87\d buses/);
    await expect.poll(() => page.pixels('#diagram', 'low'), PATIENT).toBeGreaterThan(1000);
    await page.fill('#find', 'vreg3_a');
    await page.keyboard.press('Enter');
    await page.shows('#selection', /km out.*Node 1.*tap vreg3_a/);
    await page.waitForSelector('#diagram.zoomed');
    expect(await page.locator('*').count()).toBeLessThan(1000);
  });
});
