import { INSTALLATION } from '../../../constructs/internal/steps';
import { emptyState } from '../../model/stacks/state';
import { agentsStackOf } from './agents-stack';
import type { StateStore } from './state-store';

interface Instance {
  readonly index_key: string;
  readonly attributes?: { readonly triggers_replace?: { readonly value?: { readonly identity?: string } } };
}

interface Step {
  readonly name: string;
  readonly instances: readonly Instance[];
}

interface State {
  readonly resources: readonly Step[];
}

/** A node that goes from one stack of a folder to another. */
export interface NodeHandover {
  readonly nodeId: string;
  readonly giver: string;
  readonly taker: string;
}

function parse(text?: string): State {
  return JSON.parse(text || emptyState()) as State;
}

/** The steps that have installed a node's agent, each with that one instance. */
function stepsOf({ resources }: State, nodeId: string): Step[] {
  const key = resources
    .find(({ name }) => name === INSTALLATION)
    ?.instances.find(({ attributes }) =>
      attributes?.triggers_replace?.value?.identity?.startsWith(`${nodeId} `),
    )?.index_key;
  return resources
    .map((step) => ({ ...step, instances: step.instances.filter(({ index_key: each }) => each === key) }))
    .filter(({ instances }) => instances.length > 0);
}

function without(state: State, steps: readonly Step[]): State {
  const key = steps[0]?.instances[0]?.index_key;
  const resources = state.resources.map((step) => ({
    ...step,
    instances: step.instances.filter(({ index_key: each }) => each !== key),
  }));
  return { ...state, resources: resources.filter(({ instances }) => instances.length > 0) };
}

function including(state: State, steps: readonly Step[]): State {
  const resources = new Map(without(state, steps).resources.map((step) => [step.name, step]));
  for (const step of steps)
    resources.set(step.name, {
      ...step,
      instances: [...(resources.get(step.name)?.instances ?? []), ...step.instances],
    });
  return { ...state, resources: [...resources.values()] };
}

/** Moves the record of installed agents with their nodes, so that one stack does not uninstall what the other wants. */
export class AgentHandovers {
  private readonly planned = new Map<string, State>();
  private readonly moves: (NodeHandover & { readonly steps: readonly Step[] })[] = [];

  constructor(private readonly states: StateStore) {}

  /** Moves them in memory only. */
  async plan(handovers: readonly NodeHandover[]): Promise<void> {
    for (const handover of handovers) {
      const { nodeId, giver, taker } = handover;
      const given = await this.read(giver);
      const steps = stepsOf(given, nodeId);
      if (steps.length === 0) continue;
      this.planned.set(giver, without(given, steps));
      this.planned.set(taker, including(await this.read(taker), steps));
      this.moves.push({ ...handover, steps });
    }
  }

  /** The state to plan a stack's agents against, if it is not the stored one. */
  stateOf(stack: string): string | undefined {
    const state = this.planned.get(stack);
    return state && JSON.stringify(state);
  }

  /** Call it before the nodes themselves change states: after a kill, the next deploy then finds the same handovers. */
  async store(): Promise<void> {
    const write = (stack: string, change: (state: State) => State): Promise<void> =>
      this.states.edit(agentsStackOf(stack), (text) => JSON.stringify(change(parse(text)), null, 2));
    for (const { giver, taker, steps } of this.moves) {
      await write(taker, (state) => including(state, steps));
      await write(giver, (state) => without(state, steps));
    }
  }

  private async read(stack: string): Promise<State> {
    return this.planned.get(stack) ?? parse(await this.states.read(agentsStackOf(stack)));
  }
}
