import { EVENTS_RULE } from '../../model/kinds';
import { derivedOcid, newOcid } from '../../model/ocid';
import { type Collection, needsFrom } from '../collections/collection';
import { standardRoutes } from '../collections/standard-routes';
import type { Call, Route } from '../http/route';
import { type EventsRule, rules } from './tables';
import { loadTopicFor } from './topics';

/** A topic that has since been deleted must not keep anyone from switching the rule or its action off. */
async function checkTopics(call: Call, record: EventsRule, previous?: EventsRule): Promise<void> {
  for (const [index, { topicId, isEnabled }] of record.actions.actions.entries()) {
    const isKnown = previous?.actions.actions.some((action) => action.topicId === topicId);
    if (isKnown && !(record.isEnabled && isEnabled)) continue;
    await loadTopicFor(call, 'ONS_TOPIC_PUBLISH', topicId, ['actions', 'actions', index, 'topicId']);
  }
}

export const ruleCollection: Collection<typeof EVENTS_RULE, EventsRule> = {
  kind: EVENTS_RULE,
  table: rules,
  need: needsFrom({
    list: ['EVENTRULE_LIST'],
    get: ['EVENTRULE_READ'],
    create: ['EVENTRULE_CREATE'],
    update: ['EVENTRULE_MODIFY'],
    move: ['EVENTRULE_MODIFY'],
    delete: ['EVENTRULE_DELETE'],
  }),
  create: ({ caller }, draft) => ({ ...draft, id: newOcid('eventrule'), authorId: caller.id }),
  derive: (_, { id, actions }) => ({
    actions: {
      actions: actions.actions.map((action, index) => ({
        ...action,
        id: derivedOcid('eventaction', `${id} ${index}`),
        lifecycleState: action.isEnabled ? 'ACTIVE' : 'INACTIVE',
        lifecycleMessage: '',
      })),
    },
  }),

  async check(call, record, previous) {
    // A rule hands events to whoever subscribes, so it must not be a way round the permission to read them.
    call.gate.require({ permissions: ['AUDIT_EVENT_READ'] }, { compartmentId: record.compartmentId });
    await checkTopics(call, record, previous);
    const lifecycleState = record.isEnabled ? 'ACTIVE' : 'INACTIVE';
    return { ...record, authorId: call.caller.id, lifecycleState, lifecycleMessage: undefined };
  },
};

export const ruleRoutes: Route[] = standardRoutes(ruleCollection);
