import { createHash } from 'node:crypto';
import { statePath } from '../../constructs/home-stack';
import type { HostStackProps } from '../../constructs/host-stack';
import { readLocalState } from '../../constructs/internal/local-state';
import { INSTALLATION, RELEASE } from '../../constructs/internal/steps';
import { BACKEND_STACK, BackendStack } from '../../stacks/backend';
import { NODES_STACK, NodesStack } from '../../stacks/nodes';
import { loadProfile } from '../client/profile';
import type { Manifest } from '../manifest/types';
import { ACCESS_STACK } from '../model/settings';
import type { CommonOptions } from './output';
import type { StateStore } from './stacks/state-store';
import type { Change, Display, Terraform } from './terraform';

/** The OCIDs of nodes, by their names. */
export type NodeIds = ReadonlyMap<string, string>;

interface Choice extends CommonOptions {
  readonly stack: string;
  readonly repair?: boolean;
}

interface Step {
  readonly type: string;
  readonly name: string;
  readonly instances: readonly { readonly index_key: string }[];
}

/** The stacks that install a manifest's backend and agents, beside the one that applies its policy. */
export class HostStacks {
  private readonly props: HostStackProps;
  /** The state of the agents' stack, which may be shared, as it was when Terraform last started on it. */
  private agentsState = '';

  constructor(
    private readonly home: string,
    private readonly options: Choice,
    private readonly display: Display,
    private readonly states: StateStore,
  ) {
    this.props = { home, configFile: options.config, profile: options.profile };
  }

  get hasBackend(): boolean {
    return this.addresses(BACKEND_STACK, INSTALLATION).length > 0;
  }

  /** Plans for this backend, or for none. `decide` may apply the plan. */
  async backend(entry: Manifest['backend'], decide?: (terraform: Terraform) => Promise<void>): Promise<Change[]> {
    const name = this.nameOf(BACKEND_STACK);
    // Reading recovers what a killed run had installed.
    await this.states.local.read(name);
    if (!entry && !this.hasBackend) return [];
    return this.states.local.withStack(
      name,
      this.display,
      (app) => new BackendStack(app, name, entry, this.props),
      async (terraform) => {
        const changes = await terraform.plan({ replace: entry ? this.toRepair(BACKEND_STACK) : [] });
        if (changes.length > 0) await decide?.(terraform);
        return changes;
      },
    );
  }

  /** A node that has no id yet is shown with a stand-in. `state` is planned against instead of the stored one. */
  planAgents(nodes: Manifest['nodes'], ids: NodeIds, state?: string): Promise<Change[]> {
    return this.withAgents(
      nodes,
      (name) => ids.get(name) ?? '(known after apply)',
      (terraform) => terraform.plan({ replace: this.toRepair(NODES_STACK) }),
      state,
    );
  }

  /** Removes the agents whose nodes are not among `ids`, or are moving. They can confirm only while still registered. */
  async removeAgents(nodes: Manifest['nodes'], ids: NodeIds, planned: readonly Change[]): Promise<void> {
    const leaving = planned
      .filter(({ address, actions }) => address.includes(`.${INSTALLATION}[`) && actions.includes('delete'))
      .map(({ address }) => address);
    if (leaving.length > 0) await this.applyAgents(nodes, ids, { target: leaving });
  }

  removeAllAgents(): Promise<void> {
    return this.applyAgents({}, new Map(), {});
  }

  installAgents(nodes: Manifest['nodes'], ids: NodeIds): Promise<void> {
    return this.applyAgents(nodes, ids, { replace: this.toRepair(NODES_STACK) });
  }

  private async applyAgents(
    nodes: Manifest['nodes'],
    ids: NodeIds,
    scope: { target?: string[]; replace?: string[] },
  ): Promise<void> {
    await this.withAgents(
      nodes,
      (name) => ids.get(name),
      async (terraform) => {
        const changes = await terraform.plan({ ...scope, isQuiet: true });
        if (changes.length > 0) await terraform.apply();
        return changes;
      },
    );
  }

  private async withAgents(
    nodes: Manifest['nodes'],
    idOf: (name: string) => string | undefined,
    work: (terraform: Terraform) => Promise<Change[]>,
    state?: string,
  ): Promise<Change[]> {
    const name = this.nameOf(NODES_STACK);
    this.agentsState = state ?? (await this.states.read(name));
    const isWanted = Object.values(nodes).some(({ install }) => install);
    if (!isWanted && this.addresses(NODES_STACK, INSTALLATION).length === 0) return [];
    const { endpoint, ca = '' } = loadProfile(this.options);
    const backend = { trustRevision: createHash('sha256').update(`${endpoint.href} ${ca}`).digest('hex') };
    const props = { ...this.props, backend, idOf, installed: this.instancesOf(NODES_STACK, INSTALLATION).keys };
    return this.states.withStack(name, this.display, (app) => new NodesStack(app, name, nodes, props), work, { state });
  }

  /** No stack that a user names has a dot in its name. */
  private nameOf(role: string): string {
    return this.options.stack === ACCESS_STACK ? role : `${this.options.stack}.${role}`;
  }

  private toRepair(role: string): string[] {
    return this.options.repair ? this.addresses(role, RELEASE) : [];
  }

  private addresses(role: string, step: string): string[] {
    const { type, keys } = this.instancesOf(role, step);
    return keys.map((key) => `${type}.${step}[${JSON.stringify(key).replace(/([$%])\{/g, '$1$1{')}]`);
  }

  private instancesOf(role: string, step: string): { type?: string; keys: string[] } {
    const file = statePath(this.home, this.nameOf(role));
    const state = role === NODES_STACK ? this.agentsState : readLocalState(file);
    const { resources = [] } = JSON.parse(state || '{}') as {
      resources?: Step[];
    };
    const { type, instances = [] } = resources.find(({ name }) => name === step) ?? {};
    return { type, keys: instances.map(({ index_key: key }) => key) };
  }
}
