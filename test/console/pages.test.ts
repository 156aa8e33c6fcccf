import { gzipSync } from 'node:zlib';
import {
  card,
  caughtFaults,
  consoleBackend,
  describeInBrowser,
  expectUsable,
  field,
  follow,
  newPage,
  open,
  PICTURES,
  press,
  shown,
  signedIn,
} from '../support/browser';
import { newLink } from '../support/console';
import { estate } from '../support/estate';
import { copyRequest } from '../../bench/support/many-requests';
import { raise } from '../support/requests';

const MARKUP = `<img src=x onerror=alert(1)><b>bold</b> \u202eevil ${'long'.repeat(30)}`;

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
  'assignment-failed': ({ unreachable }) => ['admin', `/assignments/${unreachable.id}`, 'Not reached'],
  'access-machines': () => ['admin', '/access', 'security-deputy'],
  'access-people': () => ['admin', '/access?view=people', 'security-deputy'],
  stacks: () => ['admin', '/stacks', 'fleet'],
  stack: ({ stack }) => ['admin', `/stacks/${stack.id}`, 'State import'],
  job: ({ stack, job }) => ['admin', `/stacks/${stack.id}/jobs/${job.id}`, 'Imported a state'],
  nodes: () => ['admin', '/nodes', 'cell1'],
  notifications: () => ['admin', '/notifications', 'Every event'],
  topic: ({ topic }) => ['admin', `/notifications/topics/${topic.topicId}`, 'no mail server'],
  'rule-new': () => ['admin', '/notifications/rules/new', 'To the topics'],
  'operator-requests': () => ['vendor', '', 'Full system access on E2'],
  'operator-raise': () => ['vendor', '/raise', 'System diagnostics'],
  'operator-live': ({ live }) => ['vendor', `/requests/${live.id}`, 'opctl ssh'],
  'no-such-page': () => ['lead', '/nowhere', 'There is nothing at this address'],
};

describeInBrowser('every page', () => {
  let backend, world;
  const pages = {};
  beforeAll(async () => {
    backend = await consoleBackend();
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
      await expectUsable(page, name, { fullPage: !button });
      expect(await page.locator('img, b').count()).toBe(0);
      expect(await page.locator('body').innerText()).not.toContain('\u202e');
      await page.goto(new URL('/console/nowhere', page.url()).href);
    },
  );

  test('typed markup is shown as it was typed, with what is invisible spelled out', async () => {
    await open(
      pages.lead,
      `/requests/${(await raise(world.vendor, await world.admin.resource(), { reason: MARKUP })).id}`,
    );
    const reason = await card(pages.lead, 'What is asked for').locator('blockquote').innerText();
    expect(reason).toBe(MARKUP.replace('\u202e', '\\u202e'));
  });

  test('the browser is told to load nothing foreign or inline, and refuses markup from a string', async () => {
    const response = await pages.nobody.goto(`${backend.url}/console`);
    expect(response.headers()['content-security-policy']).toMatch(/^default-src 'none';.* frame-ancestors 'none';/);
    expect(response.headers()['content-security-policy']).not.toMatch(/unsafe|\*|https?:|data:/);
    await expect(pages.nobody.evaluate('document.body.innerHTML = "<b>"')).rejects.toThrow(/TrustedHTML/);
    expect(await caughtFaults()).toEqual([expect.stringContaining('TrustedHTML')]);
  });

  test('a first load takes at most 150 kB of gzipped script', async () => {
    const page = await newPage();
    const scripts = [];
    page.on('response', (response) => response.request().resourceType() === 'script' && scripts.push(response.body()));
    await page.goto(`${backend.url}/console/requests/${world.live.id}#token=${await newLink(world.lead)}`);
    await shown(page, 'Terminal on db1');
    const { length } = gzipSync(Buffer.concat(await Promise.all(scripts)));
    expect([length > 10_000, length <= 150_000]).toEqual([true, true]);
    await page.close();
  });

  test('of 10,000 requests a page holds 50, and filters are kept in the URL', async () => {
    await copyRequest(backend.database, world.ended.id, 10_000);
    const [page, rows] = [pages.lead, pages.lead.locator('tbody tr')];
    await open(page, '/requests?view=all');
    await follow(page, 'Older');
    await page.getByRole('link', { name: 'Newest' }).waitFor();
    expect(await rows.count()).toBe(50);
    await field(page, 'State').selectOption('Live, pre-approved');
    await field(page, 'Compartment').selectOption('prod-pci');
    expect(page.url()).toMatch(/\?view=all&state=PREAPPROVED&compartment=ocid1[\w.]+$/);
    await page.reload();
    await shown(rows, world.live.requestId);
    expect(await rows.count()).toBe(1);
    await open(page, `/requests?view=all&find=${world.ended.requestId}10000`);
    await shown(rows, 'Closed');
  });
});
