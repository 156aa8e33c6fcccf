import { existsSync } from 'node:fs';
import { statePath } from '../../constructs/home-stack';
import { ManifestStack } from '../../stacks/access';
import { BACKEND_STACK } from '../../stacks/backend';
import { NODES_STACK } from '../../stacks/nodes';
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
import { HostStacks } from './host-stacks';
import { type CommonOptions, print } from './output';
import { questioner } from './stacks/questioner';
import { type StateOptions, StateStore } from './stacks/state-store';
import { countsOf, describeCounts } from './summary';
import { type Change, type Terraform } from './terraform';
import { findTerraform } from './terraform-binary';

const EXIT_ON_CHANGES = 2;
const RESERVED_STACKS = [PLATFORM_STACK, BACKEND_STACK, NODES_STACK];
const NODE_TYPE = 'opctl_node';

export interface DeploymentOptions extends StateOptions {
  readonly stack: string;
  readonly autoApprove?: boolean;
  readonly repair?: boolean;
}

export function checkStackName(stack: string): void {
  if (!/^[A-Za-z][\w-]{0,39}$/.test(stack) || RESERVED_STACKS.includes(stack.toLowerCase())) {
    throw new UserError(
      `${quote(stack)} cannot name a stack: use up to 40 letters, digits, _ and -, other than ${RESERVED_STACKS.join(', ')}`,
    );
  }
}

/** Whether the profile is that of a local backend which the platform stack runs, and which has stopped. */
function isLocalBackendStopped(options: CommonOptions, home: string): boolean {
  const isManaged =
    configPath(options.config) === homeConfig(home) && hasDatabase(home) && existsSync(statePath(home, PLATFORM_STACK));
  return isManaged && !runningBackend(home) && isLoopback(loadProfile(options).endpoint.hostname);
}

async function deployPlatform(home: string, options: StateOptions): Promise<void> {
  console.error('Starting the local backend…');
  await new StateStore(home, options, { isReadOnly: false, isLocal: true }).withStack(
    PLATFORM_STACK,
    'hidden',
    (app) => new PlatformStack(app, home),
    async (terraform) => {
      await terraform.plan();
      await terraform.apply();
    },
  );
  console.error(`The backend is listening on ${runningBackend(home)?.url}; "opctl backend stop" stops it.`);
}

interface Deployment {
  readonly manifest: Manifest;
  readonly hosts: HostStacks;
  readonly states: StateStore;
  /** Runs Terraform on the stack that applies the manifest's policy. */
  withPolicy<T>(work: (terraform: Terraform) => Promise<T>): Promise<T>;
}

async function open(
  file: string,
  options: DeploymentOptions,
  command: 'plan' | 'deploy' | 'destroy',
): Promise<Deployment> {
  const { stack, config, profile } = options;
  checkStackName(stack);
  const manifest = loadManifest(file);
  findTerraform();
  const home = homeDirectory();
  const display = options.format === 'json' ? 'stderr' : 'stdout';
  const states = new StateStore(home, options, { isReadOnly: command === 'plan' });
  const hosts = new HostStacks(home, options, display, states);
  if (!manifest.backend && !hosts.hasBackend) {
    // A config file that was named but is missing is an error: a CI job must not "succeed" against a throw-away backend.
    const isUnconfigured = !config && configPath() === homeConfig(home) && !existsSync(homeConfig(home));
    if (isUnconfigured ? command === 'deploy' : isLocalBackendStopped(options, home))
      await deployPlatform(prepareHome(home), options);
    loadProfile(options);
  }
  prepareHome(home);
  return {
    manifest,
    hosts,
    states,
    withPolicy(work) {
      loadProfile(options);
      const props = { home, configFile: config, profile };
      return states.withStack(stack, display, (app) => new ManifestStack(app, stack, manifest, props), work);
    },
  };
}

function report(options: DeploymentOptions, changes: readonly Change[], ...lines: string[]): void {
  const count = (action: string): number => changes.filter(({ actions }) => actions.includes(action)).length;
  print(options, { add: count('create'), change: count('update'), destroy: count('delete'), changes }, ...lines);
}

export async function plan(options: DeploymentOptions, file: string): Promise<void> {
  const { manifest, hosts, states, withPolicy } = await open(file, options, 'plan');
  const changes = await hosts.backend(manifest.backend);
  const isInstalled = (hosts.hasBackend || states.isWantedShared) && existsSync(configPath(options.config));
  if (manifest.backend && !isInstalled) console.error('The rest can be planned once the backend is installed.');
  else {
    await withPolicy(async (terraform) => {
      changes.push(...(await terraform.plan()));
      changes.push(...(await hosts.planAgents(manifest.nodes, await terraform.ids(NODE_TYPE))));
    });
  }
  report(
    options,
    changes,
    changes.length > 0 ? `"opctl deploy ${file}" applies this.` : `The backend matches ${file}.`,
  );
  if (changes.length > 0) process.exitCode = EXIT_ON_CHANGES;
}

export async function deploy(options: DeploymentOptions, file: string): Promise<void> {
  const { manifest, hosts, states, withPolicy } = await open(file, options, 'deploy');
  const { backend, nodes } = manifest;
  const confirm = questioner(options);
  const changeBackend = (question: string): Promise<Change[]> =>
    hosts.backend(backend, (terraform) => confirm(question).then(() => terraform.apply()));

  const first = backend ? await changeBackend('Apply these changes to the backend?') : [];
  const rest = await withPolicy(async (terraform) => {
    await terraform.keepUnanswered(await states.read(options.stack));
    const policy = await terraform.plan();
    const kept = await terraform.ids(NODE_TYPE);
    const agents = await hosts.planAgents(nodes, kept);
    if (policy.length + agents.length > 0) await confirm('Apply these changes?');
    await hosts.removeAgents(nodes, kept, agents);
    if (policy.length > 0 || terraform.hasImports) await terraform.apply();
    if (agents.length > 0) await hosts.installAgents(nodes, await terraform.ids(NODE_TYPE));
    return [...policy, ...agents];
  });
  const last = backend ? [] : await changeBackend('Uninstall the backend, keeping its data?');
  report(options, [...first, ...rest, ...last], `Deployed ${file}: ${describeCounts(countsOf(manifest))}.`);
}

export async function destroy(options: DeploymentOptions, file: string): Promise<void> {
  const { manifest, hosts, states, withPolicy } = await open(file, options, 'destroy');
  const confirm = questioner(options);
  // A backend that failed to install has left no profile to plan with.
  const isUntouched = (manifest.backend || hosts.hasBackend) && !states.mayExist(options.stack);
  const changes = isUntouched
    ? []
    : await withPolicy(async (terraform) => {
        const agents = await hosts.planAgents({}, new Map());
        const policy = await terraform.plan({ destroy: true });
        if (agents.length + policy.length > 0) await confirm('Remove all of this?');
        if (agents.length > 0) await hosts.removeAllAgents();
        if (policy.length > 0) await terraform.apply();
        return [...agents, ...policy];
      });
  const backend = await hosts.backend(undefined, (terraform) =>
    confirm('Uninstall the backend, keeping its data?').then(() => terraform.apply()),
  );
  report(
    options,
    [...changes, ...backend],
    `Nothing of the stack ${options.stack} is left. Removed controls and assignments stay readable.`,
  );
}
