import { type Client, ServiceError } from '../../client/client';
import { readRollout } from '../../client/rollouts';
import type { ImportEntry } from '../../manifest/types';
import { UserError } from '../../model/errors';
import { NODE } from '../../model/kinds';
import { notOneOf } from '../../model/text';
import { groupBy } from '../../review/collections';
import type { NodeHandover } from '../stacks/agent-handovers';
import { LostStateError, type StateStore } from '../stacks/state-store';
import { FilelessStacks } from './fileless-stacks';
import { giveUp } from './folder-record';
import { addressesOf, addressIn, findHandovers, type Handover, takeOver } from './handover';
import { addLostObjects } from './lost-objects';
import { describeObject, type ObjectIds } from './object-ids';
import { StackState } from './stack-state';
import type { EstateStacks } from './stacks';

/** The states that one command works on, and the edits that they need before Terraform plans. */
export class DeployedStates {
  /** The stacks to plan: those that were chosen, and then those whose files have been deleted. */
  readonly names: string[] = [];
  readonly fileless: FilelessStacks;
  handovers: Handover[] = [];
  /** By stack, the existing objects that it is to import, as its manifest's `imports` would list them. */
  readonly adoptions = new Map<string, Record<string, ImportEntry>>();
  private readonly states = new Map<string, StackState>();
  private readonly forbidden = new Set<string>();
  private listed?: string[];

  /** `onlooker` reads the states of stacks that were not chosen, and so moves none into the backend. */
  constructor(
    private readonly stacks: EstateStacks,
    private readonly store: StateStore,
    private readonly onlooker: StateStore,
    private readonly client: Client,
  ) {
    this.fileless = new FilelessStacks(stacks, this);
  }

  /** A chosen stack's state, with what is handed over already in its new place. */
  of(stack: string): StackState {
    return this.states.get(stack) ?? new StackState();
  }

  async refresh(stack: string): Promise<StackState> {
    this.states.set(stack, new StackState(await this.store.read(stack)));
    return this.of(stack);
  }

  /** Nothing if this key may not read it. */
  async peek(stack: string): Promise<StackState | undefined> {
    if (this.states.has(stack) || this.forbidden.has(stack)) return this.states.get(stack);
    try {
      this.states.set(stack, new StackState(await this.onlooker.read(stack)));
    } catch (error) {
      if (!(error instanceof ServiceError) || ![403, 404].includes(error.status)) throw error;
      this.forbidden.add(stack);
    }
    return this.states.get(stack);
  }

  /** Without `only`, all stacks. To destroy a stack, its file need not be there any more. */
  async choose(only: string | undefined, isDestroy: boolean): Promise<void> {
    const { estate, byName } = this.stacks;
    const isKnown = only === undefined || byName.has(only) || (isDestroy && (await this.peek(only))?.managed.length);
    if (!isKnown) throw new UserError(`--stack: ${notOneOf(only, [...byName.keys()])}`);
    this.names.push(...(only === undefined ? byName.keys() : [only]));
    for (const name of this.names) await this.refresh(name);

    await this.fileless.find(this.names, { isWhole: only === undefined || !estate.isFolder, isDestroy });
    for (const name of this.fileless.ended) await this.refresh(name);
    this.names.push(...this.fileless.ended);
  }

  /** Reads every other state that this key can find, and resolves to those of stacks that the estate does not have. */
  async peekAtAll(): Promise<Map<string, StackState>> {
    const { byName } = this.stacks;
    const strangers = new Map<string, StackState>();
    for (const name of byName.keys()) await this.peek(name);
    for (const name of (this.listed ??= await this.onlooker.list())) {
      if (byName.has(name)) continue;
      const state = await this.peek(name).catch((error: unknown) => {
        // The damage to another project's state must not stop this deploy.
        if (error instanceof LostStateError) return undefined;
        throw error;
      });
      if (state) strangers.set(name, state);
    }
    return strangers;
  }

  /** Repairs the states after a killed deploy. What the manifest still wants, the provider adopts by itself. */
  async addLostObjects(
    ids: ObjectIds,
    { isDestroy, isStored }: { isDestroy: boolean; isStored: boolean },
  ): Promise<void> {
    for (const name of this.names) {
      const state = this.of(name);
      const created = (await readRollout(this.client, name))?.created ?? [];
      let lost = this.inNoState(created);
      if (lost.length > 0) await this.peekAtAll();
      lost = this.inNoState(lost);
      if (lost.length === 0) continue;
      // A create that got no answer is in the state without its id.
      const missing = this.stacks.objectsOf(name).filter((object) => !addressesOf(object).some((at) => state.idOf(at)));
      const wanted = new Set(isDestroy ? [] : (await ids.findLive(missing)).flat());
      const unwanted = lost.filter(({ id }) => !wanted.has(id));
      if (!isStored) addLostObjects(state, unwanted);
      // The edit waits for the lock, so what a running deploy has made is in the state by then.
      else if (unwanted.length > 0) await this.edit(name, (stored) => addLostObjects(stored, unwanted));
    }
  }

  /** Finds the objects that change stacks, and moves them in the states that are planned against. */
  async planHandovers(): Promise<void> {
    const differs = (name: string): boolean => {
      const objects = this.stacks.objectsOf(name);
      const declared = new Set(objects.flatMap(addressesOf));
      const state = this.of(name);
      return objects.some((object) => !addressIn(state, object)) || state.managed.some(([at]) => !declared.has(at));
    };
    const named = this.names.flatMap((name) => this.stacks.objectsOf(name).flatMap(({ movedFrom = [] }) => movedFrom));
    const others = this.names.some(differs) ? await this.fileless.members() : [];
    for (const name of new Set([...others, ...named.flatMap(({ stack }) => stack ?? [])])) await this.peek(name);

    this.handovers = findHandovers(this.stacks, this.states, new Set(others)).filter(
      ({ object, giver }) => this.names.includes(object.stack) || this.names.includes(giver),
    );
    for (const handover of this.handovers) {
      const { object, giver, address } = handover;
      if (this.forbidden.has(object.stack))
        throw new UserError(
          `${describeObject(object)} goes from the stack ${giver} to ${object.stack}, whose state this key may not change; deploy the folder with a key that has rights in both`,
        );
      takeOver(this.of(object.stack), handover, this.of(giver));
      this.of(giver).forget(address);
    }
  }

  /** The nodes among the handovers, whose agents must change stacks with them. */
  get nodeHandovers(): NodeHandover[] {
    return this.handovers.flatMap(({ object, giver }) => {
      const state = this.of(object.stack);
      const address = object.kind === NODE ? addressIn(state, object) : undefined;
      const nodeId = address && state.idOf(address);
      return nodeId ? [{ nodeId, giver, taker: object.stack }] : [];
    });
  }

  /** Finds the live objects that the chosen stacks declare and that no state has. */
  async planAdoptions(ids: ObjectIds): Promise<void> {
    await this.peekAtAll();
    for (const name of this.names) {
      const missing = this.stacks.objectsOf(name).filter((object) => !addressIn(this.of(name), object));
      const found = await ids.findLive(missing);
      const matches = missing.flatMap(({ address }, index) => {
        const [id, ...namesakes] = found[index] ?? [];
        return id === undefined || namesakes.length > 0 ? [] : [{ address, id }];
      });
      this.adoptions.set(name, Object.fromEntries(this.inNoState(matches).map(({ address, id }) => [address, { id }])));
    }
  }

  /** The taker's state is written first, so that a kill in between leaves an object in two states and not in none. */
  async storeHandovers(): Promise<void> {
    for (const [giver, given] of groupBy(this.handovers, (each) => each.giver)) {
      const giverState = new StackState(await this.store.read(giver));
      for (const [taker, taken] of groupBy(given, ({ object }) => object.stack))
        await this.edit(taker, (state) => taken.forEach((handover) => takeOver(state, handover, giverState)));
      await this.edit(giver, (state) => {
        for (const { address } of given) state.forget(address);
        if (this.fileless.formers.has(giver)) giveUp(state);
      });
    }
  }

  async edit(stack: string, change: (state: StackState) => void): Promise<void> {
    await this.store.edit(stack, (text) => {
      const state = new StackState(text);
      change(state);
      return state.isEdited ? state.text : undefined;
    });
    await this.refresh(stack);
  }

  inNoState<Item extends { readonly id: string }>(objects: readonly Item[]): Item[] {
    if (objects.length === 0) return [];
    const instances = [...this.states.values()].flatMap((state) => state.instances);
    const known = new Set(instances.map(({ attributes }) => attributes?.id));
    return objects.filter(({ id }) => !known.has(id));
  }
}
