import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { until } from '../stacks/support';
import { testBackend } from './backend';
import { newLink } from './console';
import { afterFile, ROOT } from './files';

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
  .find((file) => existsSync(file));
if (!executablePath && process.env.CI) throw new Error("CI must not skip the console's tests, and chromium is missing");
if (!executablePath) process.stderr.write('Skipping tests of the console in a browser: chromium is not on PATH.\n');

/** `describe`, for what needs a browser. */
export const describeInBrowser = executablePath ? describe : (name) => test.skip(name, () => undefined);

export const PHONE = { width: 375, height: 667 };
export const DESK = { width: 1280, height: 800 };

/** A folder, if a picture of each page is to be kept there. */
export const PICTURES = process.env.OPCTL_TEST_PICTURES;
const AXE = readFileSync(require.resolve('axe-core/axe.min.js'), 'utf8');
const LOOKS = [
  ['light', PHONE],
  ['dark', PHONE],
  ...(PICTURES
    ? [
        ['light', DESK],
        ['dark', DESK],
      ]
    : []),
];

const builtAssets = () => JSON.parse(readFileSync(join(ROOT, 'dist', 'console.json'), 'utf8'));

export const consoleBackend = (options = {}) =>
  testBackend({ ...options, console: { assets: builtAssets(), ...options.console } });

const ONLY_LOOPBACK = '--host-resolver-rules=MAP localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1';

let browser;
const faults = [];
afterFile(async () => (await browser)?.close());
// A script's error, a breach of the content security policy or a call to another host fails whichever test caused it.
afterEach(() => expect(faults.splice(0)).toEqual([]));

/** For a test that provokes some. */
export const caughtFaults = () => until(() => faults.length > 0 && faults.splice(0));

/** A page in a browser profile of its own, in Berlin. */
export async function newPage(options = {}) {
  browser ??= chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic', ONLY_LOOPBACK] });
  const settings = { viewport: DESK, locale: 'en-GB', timezoneId: 'Europe/Berlin', ...options };
  const context = await (await browser).newContext(settings);
  context.setDefaultTimeout(30_000);
  context.on('weberror', (error) => faults.push(String(error.error().stack)));
  context.on('console', (line) => /Content Security Policy|Trusted/.test(line.text()) && faults.push(line.text()));
  context.on(
    'request',
    (request) => /^https?:\/\/(?!(127\.0\.0\.1|localhost):)/.test(request.url()) && faults.push(request.url()),
  );
  return context.newPage();
}

export async function signedIn(caller, path = '', options = {}) {
  const page = await newPage(options);
  await page.goto(`${caller.endpoint}/console${path}#token=${await newLink(caller)}`);
  await page.locator('header').waitFor();
  return page;
}

export const open = (page, path) => page.goto(new URL(`/console${path}`, page.url()).href);
export const press = (scope, name) => scope.getByRole('button', { name, exact: true }).click();
export const follow = (scope, name) => scope.getByRole('link', { name }).first().click();
export const shown = (scope, text) => scope.getByText(text).filter({ visible: true }).first().waitFor();
export const card = (page, name) => page.getByRole('region', { name, exact: true });
export const field = (scope, label) => scope.getByLabel(label, { exact: true });

/** Opens a dialog, fills it in by label, and sends it. */
export async function confirm(page, opener, verb, entries = {}) {
  await press(page, opener);
  const dialog = page.getByRole('dialog');
  for (const [label, value] of Object.entries(entries)) await field(dialog, label).fill(value);
  await press(dialog, verb);
  await dialog.waitFor({ state: 'hidden' });
}

export async function downloaded(page, button) {
  const [download] = await Promise.all([page.waitForEvent('download'), press(page, button)]);
  return { name: download.suggestedFilename(), file: await download.path() };
}

export async function picture(page, name, options) {
  if (PICTURES) await page.screenshot({ path: join(PICTURES, `${name}.png`), ...options });
}

async function seriousFindings(page, options) {
  const { violations } = await page.evaluate((all) => globalThis.axe.run(all), {
    resultTypes: ['violations'],
    ...options,
  });
  const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
  return serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

/** No serious finding of axe and no sideways scrolling, on a phone in light and dark. */
export async function expectUsable(page, name, { fullPage = true } = {}) {
  await page.locator('.loading').first().waitFor({ state: 'detached' });
  await page.evaluate(AXE);
  for (const [colorScheme, viewport] of LOOKS) {
    await Promise.all([page.emulateMedia({ colorScheme }), page.setViewportSize(viewport)]);
    await picture(page, `${name}-${colorScheme}-${viewport.width}`, { fullPage });
    // Nothing but the colours differs in the dark.
    const rules = colorScheme === 'dark' ? { runOnly: ['color-contrast', 'link-in-text-block'] } : {};
    expect(await seriousFindings(page, rules)).toEqual([]);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(viewport.width);
  }
  await Promise.all([page.emulateMedia({ colorScheme: 'light' }), page.setViewportSize(DESK)]);
}
