import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { statePath } from '../../constructs/home-stack';
import { ManifestStack } from '../../stacks/access';
import { PLATFORM_STACK, PlatformStack } from '../../stacks/platform';
import { loadProfile } from '../client/profile';
import { runningBackend } from '../local/backend-record';
import { hasDatabase, homeConfig, prepareHome } from '../local/home';
import { loadManifest } from '../manifest/load';
import type { Manifest } from '../manifest/types';
import { UserError } from '../model/errors';
import { isLoopback } from '../model/network';
import { configPath, homeDirectory } from '../model/settings';
import { quote } from '../model/text';
import { type CommonOptions, print } from './output';
import { countsOf, describeCounts } from './summary';
import { type Change, type Terraform, withStack } from './terraform';
import { findTerraform } from './terraform-binary';

const EXIT_ON_CHANGES = 2;

export interface DeploymentOptions extends CommonOptions {
  readonly stack: string;
  readonly autoApprove?: boolean;
}

/** Whether the profile is that of a local backend which the platform stack runs, and which has stopped. */
function isLocalBackendStopped(options: CommonOptions, home: string): boolean {
  const isManaged =
    configPath(options.config) === homeConfig(home) && hasDatabase(home) && existsSync(statePath(home, PLATFORM_STACK));
  return isManaged && !runningBackend(home) && isLoopback(loadProfile(options).endpoint.hostname);
}

async function deployPlatform(home: string): Promise<void> {
  console.error('Starting the local backend…');
  await withStack(
    home,
    'hidden',
    (app) => new PlatformStack(app, home),
    async (terraform) => {
      await terraform.plan();
      await terraform.apply();
    },
  );
  console.error(`The backend is listening on ${runningBackend(home)?.url}; "opctl backend stop" stops it.`);
}

async function withManifest<T>(
  file: string,
  options: DeploymentOptions,
  { mayCreateBackend }: { mayCreateBackend: boolean },
  work: (terraform: Terraform, manifest: Manifest) => Promise<T>,
): Promise<T> {
  if (!/^[A-Za-z][\w-]{0,39}$/.test(options.stack) || options.stack.toLowerCase() === PLATFORM_STACK) {
    throw new UserError(
      `${quote(options.stack)} cannot name a stack: use up to 40 letters, digits, _ and -, other than ${PLATFORM_STACK}`,
    );
  }
  const manifest = loadManifest(file);
  findTerraform();
  const home = homeDirectory();
  // A config file that was named but is missing is an error: a CI job must not "succeed" against a throw-away backend.
  const isUnconfigured = !options.config && configPath() === homeConfig(home) && !existsSync(homeConfig(home));
  if (isUnconfigured ? mayCreateBackend : isLocalBackendStopped(options, home)) await deployPlatform(prepareHome(home));
  loadProfile(options);
  return withStack(
    prepareHome(home),
    options.format === 'json' ? 'stderr' : 'stdout',
    (app) =>
      new ManifestStack(app, options.stack, manifest, { home, configFile: options.config, profile: options.profile }),
    (terraform) => work(terraform, manifest),
  );
}

async function confirm(question: string, { autoApprove }: DeploymentOptions): Promise<void> {
  if (autoApprove) return;
  process.stderr.write(`\n${question} Type yes to go on: `);
  const input = createInterface({ input: process.stdin });
  const { value: answer = '' } = (await input[Symbol.asyncIterator]().next()) as { value?: string };
  input.close();
  if (answer.trim().toLowerCase() !== 'yes')
    throw new UserError('not approved, so nothing was changed; --auto-approve skips the question');
}

function report(options: DeploymentOptions, changes: readonly Change[], ...lines: string[]): void {
  const count = (action: string): number => changes.filter(({ actions }) => actions.includes(action)).length;
  print(options, { add: count('create'), change: count('update'), destroy: count('delete'), changes }, ...lines);
}

export function plan(options: DeploymentOptions, file: string): Promise<void> {
  return withManifest(file, options, { mayCreateBackend: false }, async (terraform) => {
    const changes = await terraform.plan();
    report(
      options,
      changes,
      changes.length > 0 ? `"opctl deploy ${file}" applies this.` : `The backend matches ${file}.`,
    );
    if (changes.length > 0) process.exitCode = EXIT_ON_CHANGES;
  });
}

export function deploy(options: DeploymentOptions, file: string): Promise<void> {
  return withManifest(file, options, { mayCreateBackend: true }, async (terraform, manifest) => {
    const changes = await terraform.plan();
    if (changes.length > 0) {
      await confirm('Apply these changes?', options);
      await terraform.apply();
    }
    report(options, changes, `Deployed ${file}: ${describeCounts(countsOf(manifest))}.`);
  });
}

export function destroy(options: DeploymentOptions, file: string): Promise<void> {
  return withManifest(file, options, { mayCreateBackend: false }, async (terraform) => {
    const changes = await terraform.plan({ destroy: true });
    if (changes.length > 0) {
      await confirm('Remove all of this?', options);
      await terraform.apply();
    }
    report(
      options,
      changes,
      `Nothing of the stack ${options.stack} is left. Removed controls and assignments stay readable.`,
    );
  });
}
