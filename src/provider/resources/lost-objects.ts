import { isInput } from '../../model/fields';
import type { Instance } from '../protocol/provider';
import type { State } from '../protocol/values';
import type { Deploy } from './deploy';
import { areEquivalent, meaningOf } from './equivalence';
import { asFailure } from './failures';
import type { ManagedResource } from './managed-resource';
import { namedFields } from './schema';

/** The objects of one kind that a killed deploy made and that its state never learned of. */
export class LostObjects {
  private readonly identity: ReturnType<typeof namedFields>;
  private index?: Promise<Map<string, Instance[]>>;

  constructor(private readonly resource: ManagedResource) {
    const { fields, identity = [] } = resource.kind;
    this.identity = namedFields(fields).filter(({ name }) => identity.includes(name));
  }

  /** Brings the lost object that a create would repeat into the planned state, if there is one. */
  async adopt(deploy: Deploy, planned: State): Promise<Instance | undefined> {
    const index = await (this.index ??= this.load(deploy));
    const lost = index.size > 0 ? index.get(this.keyOf(planned))?.shift() : undefined;
    if (!lost) return undefined;
    const differing = namedFields(this.resource.kind.fields).filter(
      ({ attribute, field }) => isInput(field) && !areEquivalent(field, lost.state[attribute], planned[attribute]),
    );
    if (differing.some(({ field }) => field.immutable)) return this.resource.delete(lost).then(() => undefined);
    const wanted: State = { ...planned, id: String(lost.state.id) };
    if (differing.length > 0) return this.resource.update(lost, wanted);
    return (await this.resource.read({ ...lost, state: wanted })) ?? undefined;
  }

  private keyOf(state: State): string {
    return JSON.stringify(this.identity.map(({ attribute, field }) => meaningOf(field, state[attribute])));
  }

  private async load(deploy: Deploy): Promise<Map<string, Instance[]>> {
    const lost = await deploy.lostObjects().catch((error: unknown) => {
      throw asFailure(error, "Cannot read the stack's unfinished rollout", {});
    });
    const index = new Map<string, Instance[]>();
    for (const { id } of lost.filter(({ kind }) => kind === this.resource.kind.name)) {
      const found = await this.resource.read({ state: { id }, memo: {} });
      if (found) index.set(this.keyOf(found.state), [...(index.get(this.keyOf(found.state)) ?? []), found]);
    }
    return index;
  }
}
