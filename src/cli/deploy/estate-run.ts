import type { Client } from '../../client/client';
import { finishRollouts, readRollout } from '../../client/rollouts';
import { UserError } from '../../model/errors';
import { NODE, RESOURCE } from '../../model/kinds';
import { PROVIDER_NAME } from '../../model/release';
import type { FinishedStack, Rollout } from '../../model/rollouts';
import { replacementsIn } from '../../review/compare/replacements';
import { type Description, mergeDescriptions } from '../../review/estate/declaration';
import { readPlan } from '../../review/sources/plan';
import type { NodeIds } from '../host-stacks';
import type { SavedPlan, Terraform } from '../terraform';
import { withoutLostObjects } from './lost-objects';
import { describeObject } from './object-ids';
import { findPrerequisites, onlyDeletes, type StackChange } from './prerequisites';
import { schedule, type Step } from './schedule';
import { type RunnerProps, StackRunner } from './stack-runner';

const NODE_TYPE = `${PROVIDER_NAME}_${NODE.name}`;
const MACHINE_TYPES = [`${PROVIDER_NAME}_${RESOURCE.name}`, NODE_TYPE];

interface RunProps extends RunnerProps {
  readonly client: Client;
  readonly isDestroy: boolean;
}

/** One plan, deploy or destroy of an estate's policy, over all of its stacks. */
export class EstateRun {
  private readonly runner: StackRunner;
  private readonly plans = new Map<string, SavedPlan>();
  private steps: Step[] = [];
  readonly changes: StackChange[] = [];

  constructor(private readonly props: RunProps) {
    this.runner = new StackRunner(props);
  }

  get names(): readonly string[] {
    const { states, isDestroy } = this.props;
    return isDestroy ? states.names.toReversed() : states.names;
  }

  /** Plans every stack, and then runs `work`, which may apply the plans. */
  async plan<T>(work: () => Promise<T>): Promise<T> {
    const { stacks, states, ids, isDestroy } = this.props;
    const referred = new Set(this.names.flatMap((name) => stacks.referredToBy(name)));
    const elsewhere = [...referred].filter(({ stack }) => !this.names.includes(stack));
    await ids.findElsewhere(elsewhere, async ({ stack, address }) => (await states.peek(stack))?.idOf(address));
    return this.runner.keepingOpen(async () => {
      for (const name of this.names) {
        this.announce(name);
        const plan = await this.runner.with(name, async (terraform) => {
          await terraform.keepUnanswered(states.of(name).text);
          return terraform.savePlan({ destroy: isDestroy });
        });
        this.plans.set(name, plan);
        for (const change of plan.changes) this.changes.push({ ...change, stack: name });
        ids.learn(name, (address) => plan.planned.get(address)?.id as string | undefined);
      }
      return work();
    });
  }

  /** What the plans replace, with what that cuts off. */
  get warnings(): string[] {
    if (!this.changes.some(({ type, actions }) => MACHINE_TYPES.includes(type) && actions.includes('delete')))
      return [];
    const sides = [...this.plans].map(([stack, { json }]) => ({ stack, ...readPlan(withoutLostObjects(json), stack) }));
    const entries = new Map(
      [...this.props.stacks.objects.values()].map(({ stack, address, entry }) => [`${stack} ${address}`, entry]),
    );
    const side = (name: 'before' | 'after'): Description =>
      mergeDescriptions(
        sides.map(({ stack, [name]: description }) => ({
          ...description,
          declarations: description.declarations.map((each) => ({
            ...each,
            stack,
            entry: entries.get(`${stack} ${each.address}`),
          })),
        })),
      );
    return replacementsIn(side('before'), side('after'));
  }

  /** The objects of stacks that were not chosen, which the chosen ones cannot be deployed without. */
  get missing(): string[] {
    const missing = this.props.isDestroy ? [] : this.names.flatMap((name) => this.props.ids.missingFor(name));
    return missing
      .filter(({ stack }) => !this.names.includes(stack))
      .map((object) => `${describeObject(object)} of the stack ${object.stack}`);
  }

  /** Refuses what is known to fail, and decides the order of the rest. */
  async prepare(): Promise<void> {
    const { stacks, states, isDestroy } = this.props;
    const takers = new Set(states.handovers.map(({ object }) => object.stack));
    this.steps = schedule({
      stacks: this.names.filter((name) => this.plans.get(name)?.needsApply || takers.has(name)),
      changes: this.changes,
      prerequisites: await findPrerequisites(this.changes, this.props),
      needsOf: (name) => (isDestroy ? [] : (stacks.byName.get(name)?.needs.keys() ?? [])),
    });
  }

  /** The OCIDs of a stack's nodes: before `apply` those that it will keep, and afterwards all. */
  nodeIds(stack: string, isApplied: boolean): NodeIds {
    const state = this.props.states.of(stack);
    const objects = isApplied
      ? state.managed.map(([address]) => [address, state.attributesOf(address)] as const)
      : [...(this.plans.get(stack)?.planned ?? [])];
    const nodes = objects.filter(([address, values]) => address.startsWith(`${NODE_TYPE}.`) && values?.id);
    return new Map(nodes.map(([, values]) => [String(values?.name), String(values?.id)]));
  }

  /** `confirm` is asked again if a stack would change more than its plan has shown. */
  async apply(confirm: (question: string) => Promise<void>): Promise<void> {
    const { states, ids } = this.props;
    await states.storeHandovers();
    for (const step of this.steps) {
      const { stack, only } = step;
      if (only) await this.storeRenames(stack);
      const [missing] = this.props.isDestroy || only?.every(onlyDeletes) ? [] : ids.missingFor(stack);
      if (missing) throw new UserError(`the stack ${stack} needs ${describeObject(missing)}, which was not made`);
      this.announce(stack);
      await this.runner.with(stack, async (terraform) => {
        if (terraform.saved !== this.plans.get(stack) || only) await this.planAgain(terraform, step, confirm);
        await terraform.apply();
      });
      const state = await states.refresh(stack);
      if (!only?.every(onlyDeletes)) ids.learn(stack, (address) => state.idOf(address));
    }
  }

  /** Lets the new version alone decide on the machines. Resolves to the rollouts that wait for other stacks. */
  async finish(): Promise<Rollout[]> {
    const { client, stacks, states, isDestroy } = this.props;
    const finished: FinishedStack[] = [];
    for (const stack of this.names) {
      const abandoned = states.inNoState((await readRollout(client, stack))?.created ?? []).map(({ id }) => id);
      finished.push({ ...(isDestroy ? { stack } : stacks.versionOf(stack)), abandoned });
    }
    return finishRollouts(client, finished);
  }

  private announce(stack: string): void {
    if (this.names.length === 1) return;
    const note = this.props.stacks.byName.has(stack) ? '' : ', which no file is any more';
    (this.props.display === 'stdout' ? console.log : console.error)(`\n── The stack ${stack}${note} ──`);
  }

  /** Terraform applies no part of a plan while it still has objects to rename. */
  private async storeRenames(stack: string): Promise<void> {
    const renames = this.plans.get(stack)?.renames ?? [];
    if (renames.length === 0) return;
    await this.props.states.edit(stack, (state) => {
      for (const { from, to } of renames) {
        const resource = state.get(from);
        if (resource) state.put(to, resource);
        state.forget(from);
      }
    });
  }

  private async planAgain(
    terraform: Terraform,
    { stack, only }: Step,
    confirm: (question: string) => Promise<void>,
  ): Promise<void> {
    const scope = { destroy: this.props.isDestroy, target: only?.map(({ address }) => address) };
    const shown = new Map(this.plans.get(stack)?.changes.map(({ address, actions }) => [address, actions]));
    const { changes } = await terraform.savePlan({ ...scope, isQuiet: true });
    const isShown = ({ address, actions }: (typeof changes)[number]): boolean =>
      shown.has(address) && (!actions.includes('delete') || Boolean(shown.get(address)?.includes('delete')));
    if (changes.every(isShown)) return;
    const unexpected = (await terraform.savePlan(scope)).changes.filter((change) => !isShown(change));
    await confirm(`The stack ${stack} has changed since it was planned. Apply this instead?`);
    for (const change of unexpected) this.changes.push({ ...change, stack });
  }
}
