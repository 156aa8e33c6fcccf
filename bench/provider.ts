// The provider beside Terraform's built-in `terraform_data`, and its start beside that of Node.js.
import { cpSync, mkdirSync, readdirSync } from 'node:fs';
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

type Side = 'ours' | 'builtIn';

/** Synthesizes one block for each object, as CDKTF does, and returns the stack's folder. */
function synthesize(bench: Workbench, side: Side, id: string): string {
  const home = join(bench.folder, 'home');
  const { tenancy } = loadProfile({ config: bench.config, profile: 'DEFAULT' });
  const app = new App({ outdir: join(bench.folder, id), stackTraces: false });
  const stack =
    side === 'ours'
      ? new AccessStack(app, id, { home, configFile: bench.config, profile: 'DEFAULT' })
      : new HomeStack(app, id, home);
  for (let index = 0; index < RESOURCES; index++) {
    const name = `${id}-${index}`;
    if (side === 'ours') new Resource(stack, name, { type: 'LINUXHOST' });
    else new DataResource(stack, name, { input: { name, compartment_id: tenancy, resource_type: 'LINUXHOST' } });
  }
  app.synth();
  return join(app.outdir, 'stacks', id);
}

/** A copy of a stack's folder, on the same state, whose provider does nothing. */
async function withIdleProvider(folder: string): Promise<string> {
  const { bundleProvider } = createRequire(__filename)(packageFile('scripts', 'bundle.js')) as {
    bundleProvider: (entry: string, outfile: string) => Promise<unknown>;
  };
  const copy = `${folder}-idle`;
  cpSync(folder, copy, { recursive: true, filter: (path) => !path.includes('.terraform') });
  const mirror = join(copy, LOCAL_MIRROR);
  for (const path of readdirSync(mirror, { recursive: true, encoding: 'utf8' })) {
    if (path.includes('terraform-provider-'))
      await bundleProvider('bench/support/idle-provider/main.ts', join(mirror, path));
  }
  return copy;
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
  const folders = { ours: '', builtIn: '' };
  let serial = 0;

  async function terraform(folder: string, words: string, expected: string): Promise<number> {
    return millisecondsOf(async () => {
      const output = await bench.succeed(findTerraform(), [...words.split(' '), '-no-color'], folder);
      if (!output.includes(expected)) throw new Error(`terraform ${words} did not say "${expected}"`);
    });
  }
  const init = (folder: string): Promise<number> =>
    terraform(folder, `init -plugin-dir=${LOCAL_MIRROR}`, 'initialized');
  const plan = (folder: string): Promise<number> => terraform(folder, 'plan', 'No changes.');

  async function apply(side: Side): Promise<number> {
    folders[side] = synthesize(bench, side, `round${++serial}`);
    mkdirSync(join(folders[side], LOCAL_MIRROR), { recursive: true });
    await init(folders[side]);
    return terraform(folders[side], 'apply -auto-approve', `${RESOURCES} added`);
  }

  const applied = await interleaved(ROUNDS, { ours: () => apply('ours'), builtIn: () => apply('builtIn') });
  const idleFolder = await withIdleProvider(folders.ours);
  await init(idleFolder);
  const { ours, builtIn, idle } = await interleaved(ROUNDS * 3, {
    ours: () => plan(folders.ours),
    builtIn: () => plan(folders.builtIn),
    idle: () => plan(idleFolder),
  });
  return [
    ratio(`Apply ${RESOURCES} blocks, beside terraform_data`, applied.ours, applied.builtIn, 'ms', { atMost: 1.2 }),
    ratio('Plan them with no change', ours, builtIn, 'ms', { atMost: 2.5 }),
    ratio('The same by a provider that does nothing', idle, builtIn, 'ms'),
  ];
}

Workbench.run(async (bench) => report([await measureStart(bench), ...(await measureTerraform(bench))]));
