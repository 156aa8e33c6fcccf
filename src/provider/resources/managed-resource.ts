import { randomUUID } from 'node:crypto';
import { ServiceError } from '../../client/client';
import { messageOf, UserError } from '../../model/errors';
import { type DefinedTags, isInput, type Values } from '../../model/fields';
import { type Kind, readObject, titleOf } from '../../model/kinds/kind';
import { flattenDefinedTags } from '../../model/tags';
import { STATE_VERSION } from '../../model/release';
import type { Instance, Plan, ResourceType } from '../protocol/provider';
import type { Block } from '../protocol/schema';
import type { State } from '../protocol/values';
import { toApi, toState } from './convert';
import { areEquivalent } from './equivalence';
import { asFailure, refuseInvalid, statementProblems } from './failures';
import { hasFailed, planChange } from './plan';
import { ReadAhead } from './read-ahead';
import { type Created, type Remote, remoteFor } from './remote';
import { blockOf, namedFields } from './schema';
import type { Session } from './session';

const LONGEST_WAIT_MILLISECONDS = 20 * 60_000;
const POLL_MILLISECONDS = 500;
const UNANSWERED =
  'It may exist all the same, and the next run finds out. "opctl deploy" then keeps it; with plain Terraform, "terraform untaint" does.';

function tagNames(state: State): Set<string> {
  return new Set(Object.keys(state.defined_tags ?? {}).map((name) => name.toLowerCase()));
}

/** The lifecycle that every kind of object has in Terraform. */
export class ManagedResource implements ResourceType {
  readonly version = STATE_VERSION;
  protected readonly remote: Remote;
  private readonly readAhead: ReadAhead;

  constructor(
    readonly kind: Kind,
    protected readonly session: Session,
  ) {
    this.remote = remoteFor(kind, session);
    this.readAhead = new ReadAhead(kind, session);
  }

  get schema(): Block {
    return blockOf(this.kind.description, this.kind.fields);
  }

  validate(config: State): void {
    const { values, problems } = readObject(this.kind, toApi(this.kind.fields, config));
    refuseInvalid(this.kind.fields, [...problems, ...statementProblems(this.kind.fields, values)]);
  }

  plan(config: State, prior: State | null): Plan {
    return planChange(this.kind, config, prior, this.session.tenancyId);
  }

  async create(planned: State): Promise<Instance> {
    const { id, object } = await this.attempt('create', () => this.send(planned));
    const made = this.instance({ ...planned, id });
    return this.attempt('create', () => this.outcome(made, object), made);
  }

  read(current: Instance): Promise<Instance | null> {
    return this.attempt('read', async () => {
      this.checkTenancy(current);
      const id = await this.idOf(current);
      const object =
        id &&
        ((await this.readAhead.take(id, current.state.compartment_id)) ??
          (await this.remote.read(id).catch(explainLostAccess)));
      return object && object.lifecycleState !== 'DELETED'
        ? this.instance(this.reconcile(object, current.state), current)
        : null;
    });
  }

  update(prior: Instance, planned: State): Promise<Instance> {
    const id = String(prior.state.id);
    const changed = namedFields(this.kind.fields).filter(
      ({ attribute, field }) => isInput(field) && !areEquivalent(field, prior.state[attribute], planned[attribute]),
    );
    const moves = changed.some(({ name }) => name === this.kind.move?.field);
    return this.attempt('update', async () => {
      this.checkTenancy(prior);
      const values = toApi(this.kind.fields, await this.withUnmanagedTags(planned, prior.state));
      if (moves)
        await this.session.write(() => this.remote.move(id, toApi(this.kind.fields, prior.state), values), {
          releases: true,
        });
      if (!moves || changed.length > 1)
        await this.session.write(() => this.remote.update(id, values), { releases: true });
      return this.outcome(this.instance(planned, prior));
    });
  }

  delete(prior: Instance): Promise<void> {
    return this.attempt('delete', async () => {
      this.checkTenancy(prior);
      const id = await this.idOf(prior);
      if (!id) return;
      await this.session.write(() => this.remote.delete(id, toApi(this.kind.fields, prior.state)), { releases: true });
      const object = this.kind.unsettled && (await this.settled(id));
      if (object && object.lifecycleState !== 'DELETED') throw failureOf(object);
    });
  }

  async import(text: string): Promise<Instance> {
    const found = await this.read(this.instance({ id: this.remote.importId(text.trim()) }));
    if (found) return found;
    throw asFailure(new UserError(`${text} does not exist, or has been removed`), this.summary('import'), {});
  }

  /** The server's view of an object, in the spelling of `known` wherever that means the same. */
  protected reconcile(object: Values, known: State): State {
    const state = toState(this.kind.fields, object);
    if (state.defined_tags) {
      const managed = tagNames(known);
      const tags = Object.entries(state.defined_tags).filter(
        ([name]) => managed.has(name.toLowerCase()) || !this.session.ignoresTag(name),
      );
      state.defined_tags = Object.fromEntries(tags);
    }
    for (const { attribute, field } of namedFields(this.kind.fields)) {
      if (isInput(field) && areEquivalent(field, known[attribute], state[attribute]))
        state[attribute] = known[attribute] ?? null;
    }
    return state;
  }

  protected instance(state: State, earlier?: Instance): Instance {
    return { state, memo: { ...earlier?.memo, tenancy: this.session.client.profile.tenancy } };
  }

  protected async attempt<T>(verb: string, work: () => Promise<T>, leaves?: Instance): Promise<T> {
    try {
      return await work();
    } catch (error) {
      throw asFailure(error, this.summary(verb), this.kind.fields, leaves);
    }
  }

  /** A create that gets no answer may have taken effect. The state then keeps its token in place of an id. */
  private async send(planned: State): Promise<Created> {
    const [values, retryToken] = [toApi(this.kind.fields, planned), randomUUID()];
    const { state, memo } = this.instance({ ...planned, id: null });
    try {
      return await this.session.write(() => this.remote.create(values, retryToken), { releases: false });
    } catch (error) {
      if (error instanceof ServiceError && error.status < 500) throw error;
      const unanswered = { state, memo: { ...memo, retryToken } };
      throw asFailure(new UserError(`${messageOf(error)}\n${UNANSWERED}`), this.summary('create'), {}, unanswered);
    }
  }

  private async idOf({ state, memo }: Instance): Promise<string | undefined> {
    return state.id === null && memo.retryToken ? this.remote.createdWith(String(memo.retryToken)) : String(state.id);
  }

  private summary(verb: string): string {
    return `Cannot ${verb} the ${titleOf(this.kind)}`;
  }

  /** On another backend every object would look deleted, and the state would lose track of all of them. */
  private checkTenancy({ memo }: Instance): void {
    const { tenancy } = this.session.client.profile;
    if (memo.tenancy === undefined || memo.tenancy === tenancy) return;
    throw new UserError(
      `This state belongs to the tenancy ${String(memo.tenancy)}, but the profile is for ${tenancy}. Use that backend's profile, or a separate state.`,
    );
  }

  /** An update replaces all defined tags, so those that Terraform ignores have to be sent back. */
  private async withUnmanagedTags(planned: State, prior: State): Promise<State> {
    if (!planned.defined_tags) return planned;
    const managed = new Set([...tagNames(planned), ...tagNames(prior)]);
    const live = flattenDefinedTags(((await this.remote.read(String(prior.id)))?.definedTags ?? {}) as DefinedTags);
    const kept = Object.entries(live).filter(
      ([name]) => this.session.ignoresTag(name) && !managed.has(name.toLowerCase()),
    );
    return { ...planned, defined_tags: { ...Object.fromEntries(kept), ...(planned.defined_tags as State) } };
  }

  private async settled(id: string, first?: Values): Promise<Values | undefined> {
    const deadline = Date.now() + LONGEST_WAIT_MILLISECONDS;
    let object = first ?? (await this.remote.read(id));
    while (object && this.kind.unsettled?.pending.includes(String(object.lifecycleState))) {
      if (Date.now() > deadline) throw new UserError(`It is still ${String(object.lifecycleState)} after 20 minutes.`);
      await this.session.pause(POLL_MILLISECONDS);
      object = await this.remote.read(id);
    }
    return object;
  }

  /** Waits for a write to take effect. A failed state is an error, and is stored all the same. */
  private async outcome(written: Instance, first?: Values): Promise<Instance> {
    const object = await this.settled(String(written.state.id), first);
    if (!object || object.lifecycleState === 'DELETED') throw new UserError('Someone removed it in the meantime.');
    const result = { ...written, state: this.reconcile(object, written.state) };
    if (hasFailed(this.kind, object.lifecycleState))
      throw asFailure(failureOf(object), this.summary('apply'), {}, result);
    return result;
  }
}

function failureOf({ lifecycleState, errorMessage, lifecycleDetails, lifecycleMessage }: Values): UserError {
  return new UserError(
    `It is in the state ${String(lifecycleState)}: ${String(errorMessage ?? lifecycleDetails ?? lifecycleMessage ?? 'no reason is given')}`,
  );
}

function explainLostAccess(error: unknown): never {
  if (!(error instanceof ServiceError) || error.status !== 404) throw error;
  throw new UserError(
    `${error.message}\nThe object may still exist, so it stays in the state. If it is gone, use "terraform state rm".`,
  );
}
