import { setImmediate as yieldToRequests } from 'node:timers/promises';
import type { StageName } from '../../model/validation';
import { Worker } from '../background/worker';
import { type Moment, momentOf, type Services, write } from '../http/services';
import { SILENCE_MILLISECONDS } from '../nodes/tables';
import { conclude, givenUp, isOverdue, judge } from './course';
import { failed, type Verdict } from './stage';
import { stageOf, type Validation, validations } from './tables';

/** How often a validation that waits for people is looked at while nothing happens on its resource. */
const REST_MILLISECONDS = 5000;
/** How long a stage is tried again after errors of the backend's own. */
const RETRY_MILLISECONDS = 60_000;

type Decide = (moment: Moment, validation: Validation, name: StageName) => Promise<Verdict | undefined>;

/** Moves validations on. All that one needs is in its record, so any process can take the next step. */
class Conductor {
  /** While the backend was down, no node could have answered. */
  private readonly listensFrom: number;
  private resting = new Map<string, { readonly revision: unknown; readonly since: number }>();
  private readonly failingSince = new Map<string, number>();

  constructor(private readonly services: Services) {
    this.listensFrom = services.clock().getTime() + SILENCE_MILLISECONDS;
  }

  async step(): Promise<void> {
    const running = await this.services.database
      .selectFrom('validations')
      .leftJoin('resource_signals', 'resource_signals.resource_id', 'validations.running_on')
      .select(['validations.id', 'resource_signals.revision'])
      .where('validations.running_on', '>', '')
      .execute();
    const [earlier, now] = [this.resting, this.services.clock().getTime()];
    this.resting = new Map();
    for (const { id, revision } of running) {
      const rest = earlier.get(id);
      if (rest && rest.revision === revision && Math.abs(now - rest.since) < REST_MILLISECONDS)
        this.resting.set(id, rest);
      else if ((await this.attend(id)) === 'APPROVAL') this.resting.set(id, { revision, since: now });
    }
  }

  /** One validation that cannot be moved must not hold up the others, nor block its assignment for good. */
  private async attend(id: string): Promise<StageName | undefined> {
    const { clock, log } = this.services;
    await yieldToRequests();
    try {
      const stage = await this.advance(id, (...given) => this.verdictOn(...given));
      this.failingSince.delete(id);
      return stage;
    } catch (error) {
      log({ time: clock().toISOString(), validationId: id, reason: (error as Error).stack });
      const since = this.failingSince.get(id) ?? clock().getTime();
      this.failingSince.set(id, since);
      if (clock().getTime() - since < RETRY_MILLISECONDS) return undefined;
      this.failingSince.delete(id);
      return this.advance(id, async () => failed(`The backend could not go on; its log has the cause, under ${id}`));
    }
  }

  private async verdictOn(moment: Moment, validation: Validation, name: StageName): Promise<Verdict | undefined> {
    const verdict = await judge(moment, validation, name);
    if (verdict.status !== 'PROGRESS') return verdict;
    const isLate = moment.now.getTime() >= this.listensFrom && isOverdue(validation, name, moment.now);
    return isLate ? givenUp(name, verdict) : undefined;
  }

  /**
   * Looks first without the write lock. Under it the validation is read again, so that each stage ends once. Returns
   * the stage that waits.
   */
  private async advance(id: string, decide: Decide): Promise<StageName | undefined> {
    const { services } = this;
    const seen = await validations.get(services.database, id);
    const waiting = seen && stageOf(seen);
    if (!waiting || !(await decide(await momentOf(services), seen, waiting))) return waiting;
    return write(services, async (moment) => {
      for (let validation = await validations.get(moment.database, id); validation;) {
        const name = stageOf(validation);
        const verdict = name && (await decide(moment, validation, name));
        if (!verdict) return name;
        validation = await conclude(moment, validation, name, verdict);
      }
      return undefined;
    });
  }
}

export function validationWorker(services: Services): Worker {
  const conductor = new Conductor(services);
  return new Worker('validations', () => conductor.step(), services);
}
