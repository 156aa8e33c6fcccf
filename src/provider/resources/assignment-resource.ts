import { startValidation } from '../../client/validations';
import type { Fields, Values } from '../../model/fields';
import { readValues } from '../../model/read-values';
import { Failure, type Instance, type Plan } from '../protocol/provider';
import type { Block } from '../protocol/schema';
import { type State, UNKNOWN } from '../protocol/values';
import { toApi } from './convert';
import { refuseInvalid } from './failures';
import { ManagedResource } from './managed-resource';
import { blockOf } from './schema';

const TRIGGER = 'validate_assignment_trigger';

/** Only Terraform's state holds it. */
const FIELDS = {
  validateAssignmentTrigger: {
    type: 'integer',
    mode: 'optional',
    description: 'Setting or increasing it starts a validation, which the apply does not wait for. It cannot decrease.',
  },
} as const satisfies Fields;

function withTrigger(state: State, source: State): State {
  return { ...state, [TRIGGER]: source[TRIGGER] ?? null };
}

/** `opctl_operator_control_assignment`, which can start validations. */
export class AssignmentResource extends ManagedResource {
  override get schema(): Block {
    return blockOf(this.kind.description, { ...this.kind.fields, ...FIELDS });
  }

  override validate(config: State): void {
    super.validate(config);
    refuseInvalid(FIELDS, readValues(FIELDS, toApi(FIELDS, config)).problems);
  }

  override plan(config: State, prior: State | null): Plan {
    const { state, requiresReplace } = super.plan(config, prior);
    const [before, after] = [prior?.[TRIGGER], config[TRIGGER]];
    if (typeof before === 'number' && typeof after === 'number' && after < before && requiresReplace.length === 0) {
      const detail = `It can only increase, and would go from ${before} to ${after}. To start over, leave it out for one apply.`;
      throw new Failure([{ summary: `Invalid ${TRIGGER}`, detail, path: [TRIGGER] }]);
    }
    return { state: withTrigger(state, config), requiresReplace };
  }

  override async create(planned: State): Promise<Instance> {
    return this.trigger(await super.create(planned), {});
  }

  override async update(prior: Instance, planned: State): Promise<Instance> {
    // The plan leaves the lifecycle state open only if the assignment itself changes.
    const saved = planned.state === UNKNOWN ? await super.update(prior, planned) : { ...prior, state: planned };
    return this.trigger(saved, prior.state);
  }

  protected override reconcile(object: Values, known: State): State {
    return withTrigger(super.reconcile(object, known), known);
  }

  /** If no validation starts, the state keeps the earlier number, so that the next apply tries again. */
  private async trigger(saved: Instance, prior: State): Promise<Instance> {
    const { id, [TRIGGER]: wanted } = saved.state;
    if (typeof wanted !== 'number' || wanted === prior[TRIGGER]) return saved;
    const untriggered = { ...saved, state: withTrigger(saved.state, prior) };
    await this.attempt('validate', () => startValidation(this.session.client, String(id)), untriggered);
    return saved;
  }
}
