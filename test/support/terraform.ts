import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { installProvider } from '../../constructs/provider-mirror';
import { scratch, write } from './files';
import { run, succeed } from './process';

const REQUIREMENTS = 'terraform {\n  required_providers {\n    opctl = { source = "localhost/opctl/opctl" }\n  }\n}\n';

/** The changes in the output of `plan -json` or `apply -json`, by address. */
function changesIn({ stdout }) {
  const messages = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  return Object.fromEntries(
    messages.filter(({ type }) => type === 'planned_change').map(({ change }) => [change.resource.addr, change.action]),
  );
}

/** Real Terraform on plain HCL, with the built provider. */
export async function workspace(config) {
  const folder = scratch();
  const options = { cwd: folder, env: { OPCTL_CONFIG: config } };
  const terraform = (command, ...args) => run('terraform', [command, '-no-color', ...args], options);
  const ok = (command, ...args) => succeed('terraform', [command, '-no-color', ...args], options);
  write(folder, 'versions.tf', REQUIREMENTS);
  installProvider(join(folder, 'mirror'));
  await ok('init', '-plugin-dir=mirror');
  const stateFile = join(folder, 'terraform.tfstate');
  const state = () => JSON.parse(readFileSync(stateFile, 'utf8'));
  const configure = (hcl) => hcl !== undefined && write(folder, 'main.tf', hcl);

  return {
    folder,
    options,
    terraform,
    ok,
    state,
    configure,
    forget: () => rmSync(stateFile),
    attributes: (address) =>
      state().resources.find(({ mode, type, name }) => `${mode === 'data' ? 'data.' : ''}${type}.${name}` === address)
        ?.instances[0]?.attributes,
    /** Resolves to what it did, by address. */
    apply: async (hcl) => (configure(hcl), changesIn(await ok('apply', '-auto-approve', '-json'))),
    /** Terraform's errors, with its line wrapping undone. */
    async failure(command, hcl) {
      configure(hcl);
      const { status, output } = await terraform(...command.split(' '));
      expect(status).toBe(1);
      return output.replace(/\s+/g, ' ');
    },
    /** What a plan would do, by address. */
    changes: async (hcl) => (configure(hcl), changesIn(await ok('plan', '-json'))),
  };
}
