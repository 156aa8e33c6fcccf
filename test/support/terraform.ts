import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { scratch, write } from './files';
import { opctlIn, run, succeed } from './process';

const REQUIREMENTS = 'terraform {\n  required_providers {\n    opctl = { source = "localhost/opctl/opctl" }\n  }\n}\n';

/** Real Terraform on plain HCL, with the provider from `opctl provider install`. */
export async function workspace(config) {
  const folder = scratch();
  const options = { cwd: folder, env: { OPCTL_CONFIG: config } };
  const terraform = (command, ...args) => run('terraform', [command, '-no-color', ...args], options);
  const ok = (command, ...args) => succeed('terraform', [command, '-no-color', ...args], options);
  write(folder, 'versions.tf', REQUIREMENTS);
  await opctlIn(scratch()).ok(['provider', 'install', join(folder, 'mirror')]);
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
    apply: (hcl) => (configure(hcl), ok('apply', '-auto-approve')),
    /** Terraform's errors, with its line wrapping undone. */
    async failure(command, hcl) {
      configure(hcl);
      const { status, output } = await terraform(...command.split(' '));
      expect(status).toBe(1);
      return output.replace(/\s+/g, ' ');
    },
    /** What a plan would do, by address. */
    async changes(hcl) {
      configure(hcl);
      const lines = (await ok('plan', '-json')).stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
      return Object.fromEntries(
        lines
          .filter(({ type }) => type === 'planned_change')
          .map(({ change }) => [change.resource.addr, change.action]),
      );
    },
  };
}
