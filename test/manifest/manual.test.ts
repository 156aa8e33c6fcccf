import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseEstate } from '../../src/manifest/estate';
import { parseManifest } from '../../src/manifest/load';
import { orderStacks } from '../../src/manifest/stack-order';
import { parseStatement } from '../../src/policy/parse';
import { takesEffect } from '../../src/policy/scope';
import { ROOT } from '../support/files';

function blocks(page, language) {
  const text = readFileSync(join(ROOT, 'docs', page), 'utf8');
  return Array.from(text.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)\\n\`\`\`$`, 'gm')), (match) => match[1]);
}

const manifests = blocks('manifest.md', 'yaml');

test.each(manifests)("the manual's manifest %# is valid", (text) => {
  expect(() => parseManifest(text, 'fleet.yaml')).not.toThrow();
});

test('the manual shows the errors that its mistyped manifest gives', () => {
  const mistyped = manifests[0].replace('members: [lead', 'members: [laed').replace('approvals:', 'aprovals:');
  const shown = blocks('manifest.md', 'console')[0].replace(/^\$.*\n/, '');
  expect(() => parseManifest(mistyped, 'fleet.yaml')).toThrow(new Error(shown));
});

test("the manual's estate is valid", () => {
  const files = blocks('estates.md', 'yaml').map((text) => ({ file: /^# (\S+)/.exec(text)[1], text }));
  expect(orderStacks(parseEstate(files)).map(({ name }) => name)).toEqual(['core', 'payments', 'billing']);
});

const statements = ['iam.md', 'estates.md', 'actions.md', 'constructs.md']
  .flatMap((page) => blocks(page, 'text'))
  .join('\n');

test.each(statements.split('\n'))('the manual\'s "%s" takes effect', (text) => {
  expect(takesEffect(parseStatement(text))).toBe(true);
});
