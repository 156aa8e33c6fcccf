import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { yamlOf } from '../manifest/support';
import { testBackend } from '../support/backend';
import { scratch, write } from '../support/files';
import { opctlIn } from '../support/process';

export const HOST = { type: 'LINUXHOST' };

/** The ids in a stack's local state, by address. */
export function idsIn(home, stack) {
  const { resources } = JSON.parse(readFileSync(join(home, 'state', `${stack}.tfstate`), 'utf8'));
  const managed = resources.filter(({ mode }) => mode === 'managed');
  return Object.fromEntries(
    managed.map(({ type, name, instances }) => [`${type}.${name}`, instances[0].attributes.id]),
  );
}

export const actionsOf = ({ changes }) =>
  changes
    .map(
      ({ stack, address, actions }) =>
        `${stack ? `${stack} ` : ''}${actions} ${address.replace(/^opctl_|_[\da-f]{10}$/g, '')}`,
    )
    .sort();

/** A backend, and a folder of manifests to deploy to it. */
export async function estate() {
  const backend = await testBackend();
  const opctl = opctlIn(backend.home);
  const folder = join(scratch(), 'estate');
  function save(manifests) {
    rmSync(folder, { recursive: true, force: true });
    for (const [name, manifest] of Object.entries(manifests)) write(folder, `${name}.yaml`, yamlOf(manifest));
  }
  async function expectSettled() {
    expect((await opctl(['drift', folder])).output).toMatch(/^No drift/);
    expect(await opctl.json(['rollout', 'list'])).toEqual([]);
  }
  async function deploy(manifests) {
    save(manifests);
    const result = await opctl.json(['deploy', folder, '--auto-approve']);
    await expectSettled();
    return result;
  }
  return { ...backend, opctl, folder, save, deploy, expectSettled, ids: (stack) => idsIn(backend.home, stack) };
}
