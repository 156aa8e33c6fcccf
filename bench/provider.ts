// The provider beside Terraform's built-in `terraform_data`, and its start beside that of Node.js.
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { AccessStack, Resource } from '../constructs';
import { App, DataResource } from '../constructs/cdktf';
import { HomeStack } from '../constructs/home-stack';
import { packageFile } from '../constructs/package-files';
import { LOCAL_MIRROR } from '../constructs/provider-mirror';
import { findTerraform } from '../src/cli/terraform-binary';
import { loadProfile } from '../src/client/profile';
import { createIdentity } from '../src/provider/protocol/certificate';
import { MAGIC_COOKIE } from '../src/provider/protocol/handshake';
import { interleaved, millisecondsOf, roundsOr } from './support/measure';
import { ratio, report, type Result } from './support/results';
import { Workbench } from './support/workbench';

const RESOURCES = 1000;
const ROUNDS = roundsOr(3);

type Side = 'ours' | 'builtIn' | 'idle';

/** Synthesizes one block for each object, as CDKTF does, and returns the stack's folder. */
function synthesize(bench: Workbench, side: Side, id: string): string {
  const home = join(bench.folder, 'home');
  const { tenancy } = loadProfile({ config: bench.config, profile: 'DEFAULT' });
  const app = new App({ outdir: join(bench.folder, id), stackTraces: false });
  const stack =
    side !== 'builtIn'
      ? new AccessStack(app, id, { home, configFile: bench.config, profile: 'DEFAULT' })
      : new HomeStack(app, id, home);
  for (let index = 0; index < RESOURCES; index++) {
    const name = `${id}-${index}`;
    if (side !== 'builtIn') new Resource(stack, name, { type: 'LINUXHOST' });
    else new DataResource(stack, name, { input: { name, compartment_id: tenancy, resource_type: 'LINUXHOST' } });
  }
  app.synth();
  return join(app.outdir, 'stacks', id);
}

/** Replaces a synthesized stack's provider with one that does nothing. */
async function installIdleProvider(folder: string): Promise<void> {
  const { bundleProvider } = createRequire(__filename)(packageFile('scripts', 'bundle.js')) as {
    bundleProvider: (entry: string, outfile: string) => Promise<unknown>;
  };
  rmSync(join(folder, '.terraform.lock.hcl'));
  const mirror = join(folder, LOCAL_MIRROR);
  for (const path of readdirSync(mirror, { recursive: true, encoding: 'utf8' })) {
    if (path.includes('terraform-provider-'))
      await bundleProvider('bench/support/idle-provider/main.ts', join(mirror, path));
  }
}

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
  const folders = { ours: '', builtIn: '', idle: '' };
  let serial = 0;

  async function terraform(folder: string, words: string, expected: string): Promise<number> {
    return millisecondsOf(async () => {
      const output = await bench.succeed(findTerraform(), [...words.split(' '), '-no-color'], folder);
      if (!output.includes(expected)) throw new Error(`terraform ${words} did not say "${expected}"`);
    });
  }

  async function apply(side: Side): Promise<number> {
    const folder = synthesize(bench, side, `round${++serial}`);
    folders[side] = folder;
    mkdirSync(join(folder, LOCAL_MIRROR), { recursive: true });
    if (side === 'idle') await installIdleProvider(folder);
    await terraform(folder, `init -plugin-dir=${LOCAL_MIRROR}`, 'initialized');
    return terraform(folder, 'apply -auto-approve', `${RESOURCES} added`);
  }

  const onEachSide = (rounds: number, measure: (side: Side) => Promise<number>): Promise<Record<Side, number>> =>
    interleaved(rounds, {
      ours: () => measure('ours'),
      builtIn: () => measure('builtIn'),
      idle: () => measure('idle'),
    });
  const applied = await onEachSide(ROUNDS, apply);
  const planned = await onEachSide(ROUNDS * 2 + 1, (side) => terraform(folders[side], 'plan', 'No changes.'));
  return [
    ratio(`Apply ${RESOURCES} blocks, beside terraform_data`, applied.ours, applied.builtIn, 'ms', { atMost: 1.2 }),
    ratio('The same by a provider that does nothing', applied.idle, applied.builtIn, 'ms'),
    ratio('Plan them with no change', planned.ours, planned.builtIn, 'ms', { atMost: 2.5 }),
    ratio('The same by a provider that does nothing', planned.idle, planned.builtIn, 'ms'),
  ];
}

Workbench.run(async (bench) => report([await measureStart(bench), ...(await measureTerraform(bench))]));
