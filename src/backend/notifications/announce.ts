import type { EventName } from '../../model/event-types';
import { groupsOf } from '../auth/callers';
import { controls } from '../controls/tables';
import { type Envelope, withoutCaller } from '../events/envelope';
import { compartmentsOf, type EventFacts } from '../events/facts';
import type { Moment } from '../http/services';
import { users } from '../identity/tables';
import { matchesCondition } from './matching';
import { type Message, messageAbout } from './message';
import { enqueue, mailParcel, type Parcel, parcelsForTopic } from './outbox';
import { type EventsRule, rules, topics } from './tables';

const HEARD_BY_CONTROLS: readonly EventName[] = [
  'CreateAccessRequest',
  'ApproveAccessRequest',
  'AutoApproveAccessRequest',
  'ExpiredAccessRequest',
];

/** Asked for each event, because a `deny` further down or a lost permission must hold for rules too. */
async function authorMayRead(moment: Moment, rule: EventsRule, compartmentIds: readonly string[]): Promise<boolean> {
  const { database, authorizer, now: time } = moment;
  const author = await users.get(database, rule.authorId);
  if (author?.lifecycleState !== 'ACTIVE') return false;
  const principal = { type: 'user', id: author.id, name: author.name, groups: await groupsOf(database, author.id) };
  const question = { principal, permission: 'AUDIT_EVENT_READ', operation: 'ListEvents', time } as const;
  return compartmentIds.some(
    (compartmentId) => authorizer.decide({ ...question, target: { compartmentId } }).isAllowed,
  );
}

/** The first failure stays on the rule until somebody saves it again. */
async function markFailed({ database, now }: Moment, rule: EventsRule, message: Message, why: string): Promise<void> {
  if (rule.lifecycleState === 'FAILED') return;
  const lifecycleMessage = `At ${now.toISOString()} it held back the event ${message.id}: ${why}.`;
  await rules.save(database, { ...rule, lifecycleState: 'FAILED', lifecycleMessage });
}

async function parcelsOfRule(moment: Moment, rule: EventsRule, facts: EventFacts, message: Message): Promise<Parcel[]> {
  if (!(await authorMayRead(moment, rule, compartmentsOf(facts)))) {
    await markFailed(moment, rule, message, 'the user who last saved the rule may not read audit-events there');
    return [];
  }
  const parcels: Parcel[] = [];
  for (const { topicId } of rule.actions.actions.filter(({ isEnabled }) => isEnabled)) {
    if (await topics.getLive(moment.database, topicId)) {
      parcels.push(...(await parcelsForTopic(moment.database, topicId, message)));
    } else await markFailed(moment, rule, message, `the topic ${topicId} has been deleted`);
  }
  return parcels;
}

async function parcelsOfRules(moment: Moment, event: Envelope, facts: EventFacts): Promise<Parcel[]> {
  const above = compartmentsOf(facts).flatMap((id) => moment.authorizer.tree.lineage(id));
  const parcels: Parcel[] = [];
  for (const compartmentId of new Set(above.map(({ id }) => id))) {
    for (const rule of await rules.find(moment.database, { compartmentId })) {
      if (!rule.isEnabled || !matchesCondition(rule.condition, event)) continue;
      parcels.push(...(await parcelsOfRule(moment, rule, facts, messageAbout(event, facts))));
    }
  }
  return parcels;
}

async function parcelsOfControl({ database }: Moment, event: Envelope, facts: EventFacts): Promise<Parcel[]> {
  const isHeard = facts.controlId && HEARD_BY_CONTROLS.includes(facts.name);
  const control = isHeard ? await controls.getLive(database, facts.controlId) : undefined;
  if (!control) return [];
  const message = messageAbout(withoutCaller(event), facts);
  const mail = control.emailIdList.map((address) => mailParcel(control, address, message));
  const topicId = control.notificationTopicId;
  if (!topicId) return mail;
  if (await topics.getLive(database, topicId)) return [...mail, ...(await parcelsForTopic(database, topicId, message))];
  const undeliverable = { protocol: 'TOPIC', receiver: topicId, endpoint: topicId, problem: 'The topic was deleted.' };
  return [...mail, { source: control, message, ...undeliverable }];
}

/** Puts an event in the outbox, once for each receiver however many ways lead there. */
export async function announce(moment: Moment, event: Envelope, facts: EventFacts): Promise<void> {
  // Rules come first, so that a webhook which both reach gets the whole event.
  const byRules = await parcelsOfRules(moment, event, facts);
  await enqueue(moment, [...byRules, ...(await parcelsOfControl(moment, event, facts))]);
}
