import { UserError } from '../../model/errors';
import type { Values } from '../../model/fields';
import type { Instance } from '../protocol/provider';
import type { State } from '../protocol/values';
import { ManagedResource } from './managed-resource';

/** `opctl_resource`. With `existing_id` it takes over a machine that is already registered, and never unregisters it. */
export class MachineResource extends ManagedResource {
  override async create(planned: State): Promise<Instance> {
    const existing = planned.existing_id
      ? await this.remote.read(String(planned.existing_id)).catch(() => undefined)
      : undefined;
    if (!existing) return super.create(planned);
    const state = this.reconcile(existing, planned);
    await this.attempt('take over', async () => {
      if (state.resource_type === planned.resource_type && state.compartment_id === planned.compartment_id) return;
      throw new UserError(
        `${String(state.id)} is of type ${String(state.resource_type)} and in ${String(state.compartment_id)}; the configuration says otherwise.`,
      );
    });
    return this.update({ state, memo: { isTakenOver: true } }, { ...planned, id: state.id ?? null });
  }

  override async delete(prior: Instance): Promise<void> {
    if (!prior.memo.isTakenOver) await super.delete(prior);
  }

  protected override reconcile(object: Values, known: State): State {
    return super.reconcile(known.existing_id === object.id ? { ...object, existingId: object.id } : object, known);
  }
}
