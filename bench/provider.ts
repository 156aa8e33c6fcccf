// The provider beside Terraform's built-in `terraform_data`, and its start beside that of Node.js.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageFile } from '../constructs/package-files';
import { installProvider, LOCAL_MIRROR } from '../constructs/provider-mirror';
import { findTerraform } from '../src/cli/terraform-binary';
import { loadProfile } from '../src/client/profile';
import { PROVIDER_SOURCE } from '../src/model/release';
import { createIdentity } from '../src/provider/protocol/certificate';
import { MAGIC_COOKIE } from '../src/provider/protocol/handshake';
import { interleaved, millisecondsOf, roundsOr } from './support/measure';
import { ratio, report, type Result } from './support/results';
import { Workbench } from './support/workbench';

const RESOURCES = 1000;
const ROUNDS = roundsOr(3);

type Side = 'ours' | 'builtIn';

const CONFIGURATIONS: Record<Side, (tenancy: string, prefix: string) => string> = {
  ours: (tenancy, prefix) => `
    terraform {
      required_providers {
        opctl = { source = "${PROVIDER_SOURCE}" }
      }
    }
    resource "opctl_resource" "it" {
      count          = ${RESOURCES}
      name           = "${prefix}-\${count.index}"
      compartment_id = "${tenancy}"
      resource_type  = "LINUXHOST"
    }`,
  builtIn: (tenancy, prefix) => `
    resource "terraform_data" "it" {
      count = ${RESOURCES}
      input = { name = "${prefix}-\${count.index}", compartment_id = "${tenancy}", resource_type = "LINUXHOST" }
    }`,
};

async function measureStart(bench: Workbench): Promise<Result> {
  const env = {
    TF_PLUGIN_MAGIC_COOKIE: MAGIC_COOKIE,
    PLUGIN_PROTOCOL_VERSIONS: '6',
    PLUGIN_CLIENT_CERT: createIdentity().certificatePem,
  };
  const { provider, node } = await interleaved(ROUNDS * 15, {
    node: () => millisecondsOf(() => bench.succeed(process.execPath, ['-e', '0'])),
    async provider() {
      const began = performance.now();
      const started = await bench.start([packageFile('dist', 'provider.js')], env);
      const time = performance.now() - began;
      if (!started.greeting.startsWith('1|6|unix|')) throw new Error(`that is no handshake: ${started.greeting}`);
      await bench.stop(started);
      return time;
    },
  });
  return ratio('Start to handshake, beside node -e 0', provider, node, 'ms', { atMost: 2 });
}

async function measureTerraform(bench: Workbench): Promise<Result[]> {
  await bench.serve();
  const { tenancy } = loadProfile({ config: bench.config, profile: 'DEFAULT' });
  const folders = { ours: '', builtIn: '' };
  let serial = 0;

  async function terraform(side: Side, words: string, expected: string): Promise<number> {
    return millisecondsOf(async () => {
      const output = await bench.succeed(findTerraform(), [...words.split(' '), '-no-color'], folders[side]);
      if (!output.includes(expected)) throw new Error(`terraform ${words} did not say "${expected}"`);
    });
  }

  async function apply(side: Side): Promise<number> {
    const prefix = `round${++serial}`;
    folders[side] = join(bench.folder, prefix);
    mkdirSync(folders[side]);
    writeFileSync(join(folders[side], 'main.tf'), CONFIGURATIONS[side](tenancy, prefix));
    installProvider(join(folders[side], LOCAL_MIRROR));
    await terraform(side, `init -plugin-dir=${LOCAL_MIRROR}`, 'initialized');
    return terraform(side, 'apply -auto-approve', `${RESOURCES} added`);
  }

  const plan = (side: Side): Promise<number> => terraform(side, 'plan', 'No changes.');
  const applied = await interleaved(ROUNDS, { ours: () => apply('ours'), builtIn: () => apply('builtIn') });
  const planned = await interleaved(ROUNDS * 3, { ours: () => plan('ours'), builtIn: () => plan('builtIn') });
  return [
    ratio(`Apply ${RESOURCES} resources, beside terraform_data`, applied.ours, applied.builtIn, 'ms', { atMost: 1.5 }),
    ratio('Plan them with no change', planned.ours, planned.builtIn, 'ms', { atMost: 4 }),
  ];
}

Workbench.run(async (bench) => report([await measureStart(bench), ...(await measureTerraform(bench))]));
