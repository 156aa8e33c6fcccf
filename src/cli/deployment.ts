import { existsSync } from 'node:fs';
import { Client } from '../client/client';
import { loadProfile } from '../client/profile';
import { prepareHome } from '../local/home';
import type { Manifest } from '../manifest/types';
import { UserError } from '../model/errors';
import type { Rollout } from '../model/rollouts';
import { configPath, homeDirectory } from '../model/settings';
import { printable } from '../model/text';
import { listOf } from '../review/words';
import { DeployedStates } from './deploy/deployed-states';
import { EstateRun } from './deploy/estate-run';
import { ensureLocalBackend } from './deploy/local-backend';
import { describeObject, ObjectIds } from './deploy/object-ids';
import { EstateStacks } from './deploy/stacks';
import { HostStacks } from './host-stacks';
import { print } from './output';
import { AgentHandovers } from './stacks/agent-handovers';
import { questioner } from './stacks/questioner';
import { type StateOptions, StateStore } from './stacks/state-store';
import { countsOf, describeCounts } from './summary';
import type { Change, Display } from './terraform';
import { findTerraform } from './terraform-binary';

const EXIT_ON_CHANGES = 2;

export interface DeploymentOptions extends StateOptions {
  /** For a lone file, the name of its stack. For a folder, the one stack to work on. */
  readonly stack?: string;
  readonly autoApprove?: boolean;
  readonly repair?: boolean;
  readonly adopt?: boolean;
}

type Command = 'plan' | 'deploy' | 'destroy';

interface Outcome {
  readonly changes: readonly (Change & { readonly stack?: string })[];
  /** What changes stacks and nothing else. */
  readonly handovers?: readonly string[];
  readonly warnings?: readonly string[];
  readonly held?: readonly Rollout[];
}

/** What the three commands share: the estate, its states, and the stacks that install its backend and agents. */
class Deployment {
  readonly stacks: EstateStacks;
  readonly store: StateStore;
  readonly agentHandovers: AgentHandovers;
  /** The stacks that the command was given, of those that have a file. */
  readonly chosen: readonly string[];
  readonly backend: Manifest['backend'];
  /** Absent where `--stack` names another stack than the one that installs the backend. */
  readonly backendHost?: HostStacks;
  private readonly home = homeDirectory();
  private readonly display: Display;
  private readonly hosts = new Map<string, HostStacks>();

  constructor(
    path: string,
    private readonly options: DeploymentOptions,
    private readonly command: Command,
  ) {
    this.stacks = new EstateStacks(path, options.stack, command !== 'destroy');
    findTerraform();
    const all = [...this.stacks.byName.keys()];
    this.chosen = all.filter((name) => (options.stack ?? name) === name);
    this.display = options.format === 'json' ? 'stderr' : 'stdout';
    this.store = new StateStore(this.home, { ...options, stack: this.chosen[0] }, { isReadOnly: command === 'plan' });
    this.agentHandovers = new AgentHandovers(this.store);
    // The backend's state stays with the stack that installed it, whichever file has the key now.
    const installer = all.find((name) => this.hostsOf(name).hasBackend);
    const declarer = all.find((name) => this.stacks.byName.get(name)?.manifest.backend);
    const owner = declarer ?? installer;
    if (owner === undefined || !this.chosen.includes(owner)) return;
    this.backend = this.stacks.byName.get(owner)?.manifest.backend;
    this.backendHost = this.hostsOf(installer ?? owner);
  }

  async open(): Promise<this> {
    if (!this.backendHost) {
      const isInstalledElsewhere = this.stacks.estate.stacks.some(({ manifest }) => manifest.backend);
      await ensureLocalBackend(this.home, this.options, this.command === 'deploy' && !isInstalledElsewhere);
      loadProfile(this.options);
    }
    prepareHome(this.home);
    return this;
  }

  hostsOf(stack: string): HostStacks {
    const hosts =
      this.hosts.get(stack) ?? new HostStacks(this.home, { ...this.options, stack }, this.display, this.store);
    this.hosts.set(stack, hosts);
    return hosts;
  }

  nodesOf(stack: string): Manifest['nodes'] {
    return (this.command !== 'destroy' && this.stacks.byName.get(stack)?.manifest.nodes) || {};
  }

  /** Plans the policy and the agents of every chosen stack, and refuses what would fail. `work` may apply the plans. */
  async withPlans<T>(
    work: (run: EstateRun, agents: Map<string, Change[]>, outcome: Outcome) => Promise<T>,
  ): Promise<T> {
    const { home, options, display, stacks, store, command } = this;
    const isDestroy = command === 'destroy';
    const client = new Client(loadProfile(options));
    const ids = new ObjectIds(stacks, client);
    const states = new DeployedStates(stacks, store, new StateStore(home, options, { isReadOnly: true }), client);
    await states.choose(options.stack, isDestroy);
    await states.addLostObjects(ids, { isDestroy, isStored: command !== 'plan' });
    if (!isDestroy) await states.planHandovers();
    if (options.adopt) await states.planAdoptions(ids);
    const run = new EstateRun({ home, options, display, stacks, store, states, ids, client, isDestroy });
    return run.plan(async () => {
      const { missing } = run;
      const warnings = [...states.fileless.warnings, ...run.warnings];
      if (missing.length > 0) {
        const message = `the backend does not show this key ${listOf(missing)}; deploy that stack first, or let the key inspect what it refers to`;
        if (command === 'deploy') throw new UserError(message);
        warnings.push(`This cannot be deployed yet: ${message}.`);
      }
      const handovers = states.handovers.map(
        ({ object, giver }) => `The stack ${object.stack} takes ${describeObject(object)} from ${giver}.`,
      );
      for (const line of [...handovers, ...warnings.map((warning) => `Warning: ${warning}`)])
        (display === 'stdout' ? console.log : console.error)(printable(line));
      await run.prepare();
      const agents = new Map<string, Change[]>();
      await this.agentHandovers.plan(states.nodeHandovers);
      for (const stack of run.names) {
        const state = this.agentHandovers.stateOf(stack);
        agents.set(stack, await this.hostsOf(stack).planAgents(this.nodesOf(stack), run.nodeIds(stack, false), state));
      }
      const ofAgents = [...agents].flatMap(([stack, changes]) => changes.map((change) => ({ ...change, stack })));
      const changes = (): Outcome['changes'] =>
        isDestroy ? [...ofAgents, ...run.changes] : [...run.changes, ...ofAgents];
      return work(run, agents, {
        // An apply may add to the run's changes.
        get changes() {
          return changes();
        },
        handovers,
        warnings,
      });
    });
  }

  report({ changes, handovers = [], warnings = [], held = [] }: Outcome, ...lines: string[]): void {
    const count = (action: string): number => changes.filter(({ actions }) => actions.includes(action)).length;
    const { isFolder } = this.stacks.estate;
    const waits = held.map(({ stack, waitsFor }) => ({ stack, waitsFor }));
    const notes = Object.entries({ handovers, warnings, held: waits }).filter(([, list]) => list.length > 0);
    const summary = {
      add: count('create'),
      change: count('update'),
      destroy: count('delete'),
      changes: changes.map(({ address, actions, stack }) => ({ address, actions, ...(isFolder && { stack }) })),
      ...Object.fromEntries(notes),
    };
    print(this.options, summary, ...lines, held.map(describeHold));
  }
}

function describeHold({ stack, waitsFor }: Rollout): string {
  const cause =
    waitsFor.length > 0
      ? `until ${listOf(waitsFor)} is deployed from the same version`
      : 'for objects that are in no state';
  return `The stack ${stack} is held ${cause}. Its machines allow only what the old and the new version both do; see "opctl rollout list".`;
}

export async function plan(options: DeploymentOptions, path: string): Promise<void> {
  const deployment = await new Deployment(path, options, 'plan').open();
  const { backend, backendHost, store } = deployment;
  const first = (await backendHost?.backend(backend)) ?? [];
  const isInstalled = (backendHost?.hasBackend || store.isWantedShared) && existsSync(configPath(options.config));
  let rest: Outcome = { changes: [] };
  if (backend && !isInstalled) console.error('The rest can be planned once the backend is installed.');
  else rest = await deployment.withPlans(async (_run, _agents, outcome) => outcome);
  const changes = [...first, ...rest.changes];
  const differs = changes.length > 0 || Boolean(rest.handovers?.length);
  const command = `opctl deploy ${path}${options.stack === undefined ? '' : ` --stack ${options.stack}`}`;
  deployment.report({ ...rest, changes }, differs ? `"${command}" applies this.` : `The backend matches ${path}.`);
  if (differs) process.exitCode = EXIT_ON_CHANGES;
}

export async function deploy(options: DeploymentOptions, path: string): Promise<void> {
  const deployment = await new Deployment(path, options, 'deploy').open();
  const { backend, backendHost, stacks, chosen } = deployment;
  const confirm = questioner(options);
  const changeBackend = async (question: string): Promise<Change[]> =>
    (await backendHost?.backend(backend, (terraform) => confirm(question).then(() => terraform.apply()))) ?? [];

  const first = backend ? await changeBackend('Apply these changes to the backend?') : [];
  const rest = await deployment.withPlans(async (run, agents, outcome): Promise<Outcome> => {
    if (outcome.changes.length > 0 || outcome.handovers?.length) await confirm('Apply these changes?');
    await deployment.agentHandovers.store();
    for (const [stack, planned] of agents)
      await deployment.hostsOf(stack).removeAgents(deployment.nodesOf(stack), run.nodeIds(stack, false), planned);
    await run.apply(confirm);
    const held = await run.finish();
    for (const [stack, planned] of agents) {
      if (planned.length > 0)
        await deployment.hostsOf(stack).installAgents(deployment.nodesOf(stack), run.nodeIds(stack, true));
    }
    return { ...outcome, held };
  });
  const last = backend ? [] : await changeBackend('Uninstall the backend, keeping its data?');
  const only = options.stack !== undefined && stacks.estate.isFolder ? stacks.byName.get(String(chosen[0])) : undefined;
  const counts = describeCounts(countsOf(only?.manifest ?? stacks.estate.sections));
  deployment.report(
    { ...rest, changes: [...first, ...rest.changes, ...last] },
    `Deployed ${only?.file ?? path}: ${counts}.`,
  );
}

export async function destroy(options: DeploymentOptions, path: string): Promise<void> {
  const deployment = await new Deployment(path, options, 'destroy').open();
  const { backendHost, store, chosen } = deployment;
  const confirm = questioner(options);
  // A backend that failed to install has left no profile to plan with.
  const isUntouched = backendHost && !chosen.some((stack) => store.mayExist(stack));
  let names = chosen;
  const { changes } = isUntouched
    ? { changes: [] }
    : await deployment.withPlans(async (run, agents, outcome) => {
        if (outcome.changes.length > 0) await confirm('Remove all of this?');
        for (const [stack, planned] of agents)
          if (planned.length > 0) await deployment.hostsOf(stack).removeAllAgents();
        await run.apply(confirm);
        await run.finish();
        names = run.names.toReversed();
        return outcome;
      });
  const backend = await backendHost?.backend(undefined, (terraform) =>
    confirm('Uninstall the backend, keeping its data?').then(() => terraform.apply()),
  );
  deployment.report(
    { changes: [...changes, ...(backend ?? [])] },
    `Nothing of the ${names.length > 1 ? 'stacks' : 'stack'} ${listOf(names)} is left. Removed controls and assignments stay readable.`,
  );
}
