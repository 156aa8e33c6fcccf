import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseManifest } from '../../src/manifest/load';
import { RULE_NAMES } from '../../src/review/checks/packs';
import { CHANGE_KINDS } from '../../src/review/compare/changes';
import { FLEET, ROOT, scratch, write } from '../support/files';
import { opctlIn } from '../support/process';

const page = (name) => readFileSync(join(ROOT, 'docs', name), 'utf8');
const block = (name, language) => new RegExp(`^\`\`\`${language}\\n([^]*?)\\n\`\`\`$`, 'm').exec(page(name))[1];
const shown = (name) => block(name, 'console').replace(/^\$.*\n/, '');
const cwd = scratch();
const opctl = opctlIn(scratch(), { cwd });

test('the manual lists every rule and every kind of change, and its manifests are valid', () => {
  expect(RULE_NAMES.filter((rule) => !page('checks.md').includes(`| \`${rule}\``))).toEqual([]);
  expect(Object.keys(CHANGE_KINDS).filter((kind) => !page('review.md').includes(`| \`${kind}\``))).toEqual([]);
  for (const name of ['checks.md', 'drift.md', 'review.md']) parseManifest(block(name, 'yaml'), name);
});

test('check and review print what the manual shows', async () => {
  const [, ten] = /\[(E1, .*E10)\]/.exec(readFileSync(FLEET, 'utf8'));
  write(cwd, 'examples/fleet.yaml', readFileSync(FLEET, 'utf8').replace(ten, '').replace('[E26, ', `[${ten}, E26, `));
  const [checked, reviewed] = await Promise.all([
    opctl(['check', 'examples/fleet.yaml']),
    opctl(['review', FLEET, 'examples/fleet.yaml']),
  ]);
  expect(checked).toMatchObject({ status: 0, stdout: expect.stringContaining(shown('checks.md')) });
  expect(reviewed).toMatchObject({ status: 2, stdout: expect.stringContaining(shown('review.md')) });
});

test.each([
  [
    'access approvers e1',
    0,
    /^E1, always, under "prod": 2 approvals from\n {2}security-deputy +allow group top-security-users/,
  ],
  ['access pre-approved --action infra_full', 0, /^RESOURCES.*\nE26–E40 +always +qa .*INFRA_FULL\n$/],
  [
    'access why pci-owner approve --resource E1',
    0,
    /^pci-owner may not approve on E1.\n {2}no: {2}the control "prod" names neither/,
  ],
  [
    'access matrix --format csv --table permissions',
    0,
    /^\uFEFF"Who",[^]*\r\n"pci-owner","prod-pci","manage operator-control-assignment \| use/,
  ],
  ['access matrix --format html', 0, /^<!doctype html>[^]*<caption>Permissions/],
  ['access approvers E1 --format csv', 1, /Allowed choices are text, json\./],
  ['access why pci-ownr approve', 1, /did you mean "pci-owner"/],
])('opctl %s exits %i', async (line, status, output) => {
  expect(await opctl([...line.split(' '), '--from', FLEET])).toMatchObject({
    status,
    output: expect.stringMatching(output),
  });
});
