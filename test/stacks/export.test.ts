import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { loadManifest } from '../../constructs';
import { parseConfiguration } from '../../src/backend/saved-stacks/configuration/parse';
import { unzip } from '../../src/backend/saved-stacks/configuration/unzip';
import { CONTROL } from '../../src/model/kinds';
import { packageObject } from '../../src/model/stacks/object-package';
import { exportManifest } from '../../stacks/export';
import { testBackend } from '../support/backend';
import { FLEET, ROOT, scratch, write } from '../support/files';
import { opctlIn, succeed } from '../support/process';
import { filesOf } from './support';

const exportOf = (file, target = 'opctl') => exportManifest(loadManifest(file), 'access', target);
const HOSTS = join(ROOT, 'examples/postgres-host.yaml');

test('the same manifest gives the same bytes, wherever and whenever it is exported', async () => {
  const cwd = scratch();
  copyFileSync(FLEET, join(cwd, 'other-name.yaml'));
  const opctl = opctlIn(scratch(), { cwd });
  await opctl.ok(['stack', 'export', 'other-name.yaml', '--out', 'new/fleet.zip'], {
    env: { TZ: 'Pacific/Kiritimati' },
  });
  expect(readFileSync(join(cwd, 'new/fleet.zip')).equals(exportOf(FLEET))).toBe(true);
  expect((await opctl(['stack', 'export', 'other-name.yaml', '--out', './other-name.yaml'])).stderr).toMatch(
    /would overwrite the manifest/,
  );
  const [one, other] = ['{ a: {}, b: {} }', '{ b: {}, a: {} }'].map((text) =>
    exportOf(write(scratch(), 'm.yaml', `version: 1\ngroups: ${text}`)),
  );
  expect(one.equals(other)).toBe(true);
});

describe.each([
  ['the fleet', () => exportOf(FLEET)],
  ['the fleet for Oracle', () => exportOf(FLEET, 'oci')],
  ['custom actions and nodes', () => exportOf(HOSTS)],
  [
    'a control',
    () =>
      packageObject(
        CONTROL,
        { id: 'ocid1.c.oc1..c', operatorControlName: 'yes', resourceType: 'EXACC', definedTags: {} },
        'yes',
      ),
  ],
])('the zip of %s', (_, make) => {
  test('is what Resource Manager asks for, with nothing of this machine', () => {
    const files = filesOf(make());
    expect(Object.keys(files).filter((name) => !/^(main|variables|versions)\.tf(\.json)?$/.test(name))).toEqual([
      'schema.yaml',
    ]);
    expect(files).toHaveProperty(['versions.tf']);
    const schema = { title: expect.any(String), schemaVersion: '1.1.0', variables: expect.any(Object) };
    expect(parse(files['schema.yaml'], { version: '1.1' })).toMatchObject(schema);
    const all = Object.values(files).join('');
    for (const text of [ROOT, '/tmp/opctl', '"backend"', 'config_file', 'provisioner', 'PRIVATE KEY'])
      expect(all).not.toContain(text);
  });

  // There is no such Terraform here. So every block, argument and expression must be on a list of what 1.5 has.
  test('uses only the language of Terraform 1.5', async () => {
    const blocks = { terraform: ['required_version', 'required_providers'], import: ['to', 'id'] };
    const documents = await parseConfiguration(await unzip(make()), join(ROOT, 'dist'));
    for (const [, document] of documents) {
      for (const [type, value] of Object.entries(document)) {
        expect(['terraform', 'import', 'provider', 'variable', 'resource', 'data']).toContain(type);
        if (blocks[type]) expect(value.map(Object.keys).flat().sort()).toEqual(blocks[type].toSorted());
      }
      for (const body of Object.values(document.variable ?? {}).flat())
        expect(Object.keys(body).sort()).toEqual(['description', 'type']);
      for (const { id } of document.import ?? []) expect(id).toMatch(/^ocid1[\w.]+$/);
      for (const { lifecycle = {} } of Object.values(document.resource ?? {}).flatMap(Object.values))
        expect(['', 'create_before_destroy']).toContain(Object.keys(lifecycle).join());
      // Plain references: no function, operator or directive.
      for (const [template] of JSON.stringify(document).matchAll(/(?<![$%])[$%]\{[^}]*\}/g))
        expect(template).toMatch(/^\$\{[\w.[\]-]+\}$/);
    }
    expect(Object.fromEntries(documents)['versions.tf'].terraform[0].required_version).toBe('>= 1.5.0');
  });
});

test('unzipped, it applies with plain Terraform and the mirror; so does a saved control, whatever its text', async () => {
  const { admin, config, tenancy } = await testBackend();
  const mirror = scratch();
  await opctlIn(scratch()).ok(['provider', 'install', mirror]);
  const apply = async (zip) => {
    const options = { cwd: scratch(), env: { OPCTL_CONFIG: config } };
    await succeed('unzip', [write(options.cwd, 'stack.zip', zip)], options);
    await succeed('terraform', ['init', `-plugin-dir=${mirror}`], options);
    return (await succeed('terraform', ['apply', '-auto-approve', '-no-color'], options)).stdout;
  };
  expect(await apply(exportOf(HOSTS))).toMatch(/Apply complete! Resources: \d\d? added/);
  expect(await admin.client.list('/20160918/groups', { compartmentId: tenancy })).toHaveLength(2);

  const text = '${a} $${b} $$${c} %{d} %%{e} "f" \\g\n\t\u0007 é 😀 $';
  const control = await admin.control({
    description: text,
    freeformTags: { for: 'x', '${k}': '$' },
    definedTags: { Ops: { Tier: '1' } },
  });
  const stack = await admin.own('POST', `/operatorControls/${control.id}/actions/saveAsStack`, {});
  expect(stack).toMatchObject({ displayName: control.operatorControlName, compartmentId: tenancy });
  const { zipFileBase64Encoded } = await admin.own('GET', `/stacks/${stack.id}/versions/1`);
  expect(await apply(Buffer.from(zipFileBase64Encoded, 'base64'))).toMatch(
    /1 imported, 0 added, 0 changed, 0 destroyed/,
  );
});
