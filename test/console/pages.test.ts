import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  card,
  consoleBackend,
  describeInBrowser,
  DESK,
  newPage,
  open,
  PHONE,
  press,
  shown,
  signedIn,
} from '../support/browser';
import { estate } from '../support/estate';

// scripts/console-screenshots.js sets this to keep a picture of each page.
const PICTURES = process.env.OPCTL_TEST_PICTURES;
const MARKUP = `<img src=x onerror=alert(1)><b>bold</b> \u202eevil ${'long'.repeat(30)}`;
const AXE = readFileSync(require.resolve('axe-core/axe.min.js'), 'utf8');
const LOOKS = [
  ['light', DESK],
  ['dark', PHONE],
  ...(PICTURES
    ? [
        ['dark', DESK],
        ['light', PHONE],
      ]
    : []),
];

/** For each: who looks, the path, a text that is there once it has loaded, and perhaps a button to press. */
const PAGES = {
  'sign-in': () => ['nobody', '', 'opctl console'],
  inbox: () => ['lead', '', 'Full system access on E2'],
  'inbox-empty': () => ['admin', '', 'Nothing waits for you'],
  requests: () => ['admin', '/requests?view=all&type=EXADATAINFRASTRUCTURE', 'Closed'],
  'request-waiting': ({ waiting }) => ['lead', `/requests/${waiting.id}`, 'Which slot?'],
  'request-reject': ({ waiting }) => ['lead', `/requests/${waiting.id}`, 'Which slot?', 'Reject'],
  'request-live': ({ live }) => ['lead', `/requests/${live.id}`, 'Terminal on db1'],
  'request-ended': ({ ended }) => ['admin', `/requests/${ended.requestId}`, 'Terminal on db1'],
  'request-hidden': () => ['lead', '/requests/REQ20310101-000000', 'Not found, or not authorized'],
  logs: () => ['admin', '/logs', 'db1 on E1'],
  controls: () => ['admin', '/controls', 'patch-night'],
  control: ({ strict }) => ['admin', `/controls/${strict.id}`, 'Access request raised'],
  'control-tags': ({ strict }) => ['admin', `/controls/${strict.id}`, 'Access request raised', 'Tags'],
  'control-edit': ({ strict }) => ['admin', `/controls/${strict.id}/edit`, 'Pre-approved actions'],
  assignments: () => ['admin', '/assignments', 'patch-night'],
  assignment: ({ assignment }) => ['admin', `/assignments/${assignment.id}`, 'patch-night'],
  'assignment-new': () => ['admin', '/assignments/new', 'Keep the assignment in'],
  nodes: () => ['admin', '/nodes', 'cell1'],
  notifications: () => ['admin', '/notifications', 'Every event'],
  topic: ({ topic }) => ['admin', `/notifications/topics/${topic.topicId}`, 'no mail server'],
  'rule-new': () => ['admin', '/notifications/rules/new', 'To the topics'],
  'operator-requests': () => ['vendor', '', 'Full system access on E2'],
  'operator-raise': () => ['vendor', '/raise', 'System diagnostics'],
  'operator-live': ({ live }) => ['vendor', `/requests/${live.id}`, 'opctl ssh'],
  'no-such-page': () => ['lead', '/nowhere', 'There is nothing at this address'],
};

async function seriousFindings(page) {
  const { violations } = await page.evaluate((options) => globalThis.axe.run(options), { resultTypes: ['violations'] });
  const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
  return serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

describeInBrowser('every page', () => {
  let world;
  const pages = {};
  beforeAll(async () => {
    const backend = await consoleBackend();
    world = { ...(await estate(backend, PICTURES ? undefined : MARKUP)), admin: backend.admin };
    for (const who of ['admin', 'lead', 'vendor']) pages[who] = await signedIn(world[who]);
    await (pages.nobody = await newPage()).goto(backend.url);
  });

  test.each(Object.keys(PAGES))(
    '%s fits a phone, has no serious axe finding, and keeps typed text as text',
    async (name) => {
      const [who, path, text, button] = PAGES[name](world);
      const page = pages[who];
      await open(page, path);
      await shown(page.getByRole('main'), text);
      await page.locator('.loading').first().waitFor({ state: 'detached' });
      if (button) await press(page, button);
      await page.evaluate(AXE);
      for (const [colorScheme, viewport] of LOOKS) {
        await Promise.all([page.emulateMedia({ colorScheme }), page.setViewportSize(viewport)]);
        if (PICTURES)
          await page.screenshot({
            path: join(PICTURES, `${name}-${colorScheme}-${viewport.width}.png`),
            fullPage: !button,
          });
        expect(await seriousFindings(page)).toEqual([]);
        expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(viewport.width);
      }
      expect(await page.locator('img, b').count()).toBe(0);
      expect(await page.locator('body').innerText()).not.toContain('\u202e');
      await page.goto(new URL('/console/nowhere', page.url()).href);
    },
  );

  test('typed markup is shown as it was typed, with what is invisible spelled out', async () => {
    await open(pages.lead, `/requests/${world.waiting.id}`);
    const reason = await card(pages.lead, 'What is asked for').locator('blockquote').innerText();
    if (!PICTURES) expect(reason).toBe(MARKUP.replace('\u202e', '\\u202e'));
  });
});
