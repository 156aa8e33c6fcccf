import { isDeepStrictEqual } from 'node:util';
import type { Instance, Plan, ResourceType } from '../protocol/provider';
import type { Block } from '../protocol/schema';
import type { State } from '../protocol/values';
import type { Deploy } from './deploy';
import { asFailure } from './failures';
import { LostObjects } from './lost-objects';
import type { ManagedResource } from './managed-resource';
import type { Session } from './session';

function differs(planned: State, prior: State): boolean {
  return Object.entries(planned).some(([name, value]) => !isDeepStrictEqual(value, prior[name] ?? null));
}

/** A resource as part of its stack's deploy, which has to know all that is planned and all that has been applied. */
export class DeployedResource implements ResourceType {
  readonly version: number;
  private readonly lost: LostObjects;

  constructor(
    private readonly resource: ManagedResource,
    private readonly session: Session,
  ) {
    this.version = resource.version;
    this.lost = new LostObjects(resource);
  }

  get schema(): Block {
    return this.resource.schema;
  }

  validate(config: State): void {
    this.resource.validate(config);
  }

  plan(config: State, prior: State | null, memo: Instance['memo']): Plan {
    const plan = this.resource.plan(config, prior);
    const { deploy } = this.session;
    // Terraform plans a replacement twice, the second time with no prior state.
    if (!prior) deploy?.plannedCreate();
    else if (plan.requiresReplace.length > 0) this.planDelete({ state: prior, memo });
    else {
      deploy?.noteKnown(String(prior.id));
      deploy?.plannedUpdate(String(prior.id), differs(plan.state, prior));
    }
    return plan;
  }

  planDelete({ state, memo }: Instance): void {
    const id = String(state.id);
    const { deploy } = this.session;
    deploy?.noteKnown(id);
    if (memo.isTakenOver) deploy?.plannedRelease(id);
    else deploy?.plannedDelete({ kind: this.resource.kind.name, id });
  }

  async read(current: Instance): Promise<Instance | null> {
    const found = await this.resource.read(current);
    if (found) this.session.deploy?.noteKnown(String(found.state.id));
    return found;
  }

  import(id: string): Promise<Instance> {
    return this.resource.import(id);
  }

  async create(planned: State): Promise<Instance> {
    const deploy = await this.admitWrite();
    const made = (deploy && (await this.lost.adopt(deploy, planned))) ?? (await this.resource.create(planned));
    deploy?.created(String(made.state.id));
    return made;
  }

  async update(prior: Instance, planned: State): Promise<Instance> {
    const deploy = await this.admitWrite();
    const saved = await this.resource.update(prior, planned);
    deploy?.updated(String(prior.state.id));
    return saved;
  }

  async delete(prior: Instance): Promise<void> {
    const deploy = await this.admitWrite();
    await this.resource.delete(prior);
    deploy?.deleted(String(prior.state.id));
  }

  private async admitWrite(): Promise<Deploy | undefined> {
    const { deploy } = this.session;
    try {
      await deploy?.beforeWrite();
      return deploy;
    } catch (error) {
      throw asFailure(error, 'Cannot apply the plan', {});
    }
  }
}
