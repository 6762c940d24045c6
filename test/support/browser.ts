import { type Browser, type BrowserContextOptions, chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { findProgram } from './servers.js';

const executablePath = ['chromium', 'chromium-browser', 'google-chrome'].map(findProgram).find(Boolean);

export const hasChromium = executablePath !== undefined;

export const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

let browser: Promise<Browser> | undefined;

afterAll(async () => (await browser)?.close());

/** The test fails if the page throws, or asks for anything from another origin. */
export async function openPage(link: string, options: BrowserContextOptions = {}) {
  browser ??= chromium.launch({ executablePath });
  const page = await (await browser).newPage({ viewport: { width: 1440, height: 900 }, locale: 'en-GB', ...options });
  const problems: string[] = [];
  page.setDefaultTimeout(60_000);
  page.on('pageerror', (error) => problems.push(String(error.stack)));
  page.on(
    'console',
    (message) => /Content Security Policy|Trusted/.test(message.text()) && problems.push(message.text()),
  );
  page.on('request', (request) => request.url().startsWith(new URL(link).origin) || problems.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(problems).toEqual([]);
  });
  await page.goto(link);
  return Object.assign(page, {
    problems,
    /** Waits until the element is seen with this text in it. */
    shows: (selector: string, text: string | RegExp) => page.locator(selector, { hasText: text }).first().waitFor(),
    /** How many pixels of a canvas have the theme's colour of that name. */
    pixels: (selector: string, colour: string) =>
      page.$eval(
        selector,
        (canvas: HTMLCanvasElement, name) => {
          const hex = getComputedStyle(canvas).getPropertyValue(`--${name}`);
          const [r, g, b] = [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));
          const { buffer } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data;
          const [wanted] = new Uint32Array(Uint8Array.of(r, g, b, 255).buffer);
          return new Uint32Array(buffer).filter((pixel) => pixel === wanted).length;
        },
        colour,
      ),
  });
}
