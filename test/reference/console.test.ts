import { beforeAll, describe, expect, it } from 'vitest';
import { hasChromium, openPage, PHONE } from '../support/browser.js';
import { startDemo } from '../support/demo.js';

const PATIENT = { timeout: 60_000 };

describe.skipIf(!hasChromium)("the demo's console in Chromium", () => {
  let demo: Awaited<ReturnType<typeof startDemo>>;

  beforeAll(async () => {
    demo = await startDemo('ieee30', '--speed', '240', '--fault', 'gross_error:bus/24/vm_pu,value=0.1,after=30min');
  });

  it("loads, updates, and shows an injected fault's alarm", async () => {
    const page = await openPage(demo.link);
    await page.shows('#state', 'Controlling');
    expect(page.url()).not.toContain('token');
    const figures = await page.textContent('#figures');
    await expect.poll(() => page.textContent('#figures'), PATIENT).not.toBe(figures);
    await page.shows('#commands tr', /tap \d+.*→.*\w.*Confirmed/);
    await page.shows('#devices tr', /tap \d+.*\d+ of 30/);
    for (const chart of ['#losses', '#savings', '#convergence']) await page.shows(`${chart} .u-value`, /\d/);
    for (const canvas of ['#diagram', '#profile']) expect(await page.pixels(canvas, 'ink')).toBeGreaterThan(50);
    await page.shows('#alarms p', /Bad measurement.*bus\/24\/vm_pu/);
    await page.shows('[role=tab]', /\d alarm/);
  });

  it('changes the mode only once that is confirmed', async () => {
    const page = await openPage(demo.link);
    const writes: string[] = [];
    page.on('request', (request) => request.method() === 'PUT' && writes.push(request.postData()));
    await page.getByRole('button', { name: 'Advisory' }).press('Enter');
    await page.shows('dialog', 'Switch ieee30 to advisory?');
    await page.keyboard.press('Enter');
    await page.waitForSelector('dialog', { state: 'hidden' });
    expect(writes).toEqual([]);

    await page.getByRole('button', { name: 'Advisory' }).click();
    await page.getByLabel('Note').fill('line work');
    await page.getByRole('button', { name: 'Switch to advisory' }).click();
    await page.shows('#state', 'Advising');
    expect(writes).toEqual(['{"mode":"advisory","note":"line work"}']);
    expect((await demo.read('/ieee30')).mode).toBe('advisory');
  });

  it('locks a device out and releases it, by keyboard alone', async () => {
    const page = await openPage(demo.link);
    const isLocked = async () =>
      (await demo.read('/ieee30')).devices.find(({ point }) => point === 'tap/11/position').locked;
    const focused = () => page.evaluate(() => document.activeElement.ariaLabel);
    const confirm = async () => {
      for (const key of ['Enter', 'Tab', 'Enter']) await page.keyboard.press(key);
    };
    await page.shows('#devices', 'tap 11');
    for (let presses = 0; presses < 30 && (await focused()) !== 'Lock out tap 11'; presses++)
      await page.keyboard.press('Tab');
    await confirm();
    await page.shows('#devices tr', /tap 11.*Locked out/);
    expect(await isLocked()).toBe(true);
    expect(await focused()).toBe('Release tap 11');
    await confirm();
    await expect.poll(isLocked, PATIENT).toBe(false);
  });

  it('fits a phone, and asks for the token at the first change', async () => {
    const page = await openPage(demo.url, PHONE);
    await page.shows('#selection', '30 buses');
    const widths = await page.$$eval('html, .scroll, .panel', (all) =>
      all.map((each) => each.scrollWidth - each.clientWidth),
    );
    expect(Math.max(...widths)).toBe(0);
    await page.getByRole('button', { name: 'Off' }).tap();
    await page.getByLabel('Token').fill('not the right one, ünd no header');
    await page.keyboard.press('Enter');
    await page.shows('dialog', 'The token is missing or wrong.');
    expect((await demo.read('/ieee30')).mode).not.toBe('off');
    await page.getByLabel('Token').fill(demo.link.split('#token=')[1]);
    await page.keyboard.press('Enter');
    await page.shows('#state', 'Off');
  });

  it('says that it is no longer live when the controller ends', async () => {
    const page = await openPage(demo.link);
    await page.shows('#contact', 'Live');
    await demo.stop();
    await page.shows('#notice', /No contact with the controller\. What is shown dates from \d\d:/);
  });
});
