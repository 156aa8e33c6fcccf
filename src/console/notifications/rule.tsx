import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { EVENT_NAMES, EVENT_TITLES, type EventName } from '../../model/event-types';
import { Check, CheckList } from '../components/checks';
import { RadioField, SelectField, TextField } from '../components/fields';
import { usePlaceChoices } from '../components/filters';
import { type Entries, Form, mistake } from '../components/form';
import { Notice, Page } from '../components/layout';
import { LoadedPage } from '../components/loaded';
import { Typed } from '../components/text';
import { announce } from '../components/toast';
import { post } from '../lib/api';
import { useLoad } from '../lib/load';
import type { Rule, Topic } from '../lib/objects';
import { apiPath } from '../lib/paths';
import { navigate, pageUrl } from '../lib/router';
import { useViewer } from '../lib/viewer';
import { type Held, hold } from '../policy/held';
import { TerraformWarning } from '../policy/terraform';
import { conditionOf, eventsOf } from './condition';
import { RemoveButton } from './remove';

const BACK = pageUrl(['notifications']);
/** All that asks for an approver's decision. */
const USUAL_EVENTS: readonly EventName[] = ['CreateAccessRequest', 'ExtendAccessRequest', 'AddSharedOperator'];
const FORMS = [
  ['chosen', 'Chosen events'],
  ['all', 'Every event'],
  ['json', 'A condition in JSON'],
] as const;

function readCondition(entries: Entries): string {
  const [form, events] = [entries.text('form'), entries.all('condition')];
  if (form === 'json') return entries.text('condition');
  if (form === 'chosen' && events.length === 0) throw mistake('condition', 'Choose at least one.');
  return conditionOf(events as EventName[]);
}

/** An action that is switched off shows as not chosen, and stays as it is until it is. */
function readActions(entries: Entries, earlier: Rule['actions']['actions'] = []): object[] {
  const chosen = entries.all('actions');
  if (chosen.length === 0 && earlier.length === 0) throw mistake('actions', 'Choose at least one.');
  const dormant = earlier.filter(({ isEnabled }) => !isEnabled).map(({ topicId }) => topicId);
  return [...new Set([...chosen, ...dormant])].map((topicId) => ({
    ...{ actionType: 'ONS', topicId, isEnabled: chosen.includes(topicId) },
    description: earlier.find((action) => action.topicId === topicId)?.description,
  }));
}

function Editor({ held, topics }: { held?: Held<Rule>; topics: readonly Topic[] }): VNode {
  const {
    displayName,
    isEnabled = true,
    condition = conditionOf(USUAL_EVENTS),
    actions,
    lifecycleMessage,
  } = held?.object ?? {};
  const [events, places] = [eventsOf(condition), usePlaceChoices('createRule')];
  const chosenFirst = [...new Set([...(events ?? []), ...EVENT_NAMES])];
  const [form, setForm] = useState(!events ? 'json' : events.length > 0 ? 'chosen' : 'all');

  async function save(entries: Entries): Promise<void> {
    const body = {
      displayName: entries.text('displayName'),
      isEnabled: entries.has('isEnabled'),
      condition: readCondition(entries),
      actions: { actions: readActions(entries, actions?.actions) },
    };
    await (held
      ? held.write('PUT', { body })
      : post(apiPath('rules'), { ...body, compartmentId: entries.text('compartmentId') }));
    announce('Saved the rule.');
    navigate(BACK);
  }

  const remove = held && (
    <RemoveButton held={held} noun="rule" then={() => navigate(BACK)}>
      Its events then reach no topic through it.
    </RemoveButton>
  );
  return (
    <Page title={displayName ?? 'Create a rule'} back={['Notifications', BACK]} actions={remove}>
      {lifecycleMessage && (
        <Notice tone="bad">
          <Typed text={lifecycleMessage} />
        </Notice>
      )}
      <div class="card narrow">
        <Form
          verb={held ? 'Save' : 'Create the rule'}
          onSubmit={save}
          beside={
            <a class="button" href={BACK}>
              Cancel
            </a>
          }
        >
          <TerraformWarning terraform={held?.terraform} asks />
          <TextField name="displayName" label="Name" initial={displayName} isRequired />
          {!held && (
            <SelectField
              name="compartmentId"
              label="Compartment"
              hint="It hears this one and those below."
              choices={places}
              isRequired
            />
          )}
          <RadioField name="form" label="It publishes" choices={FORMS} initial={form} onChange={setForm} />
          {form === 'chosen' && (
            <CheckList
              name="condition"
              label="Events"
              initial={events}
              options={chosenFirst.map((value) => ({ value, label: EVENT_TITLES[value] }))}
            />
          )}
          {form === 'json' && (
            <TextField
              name="condition"
              label="Condition"
              hint="Shaped like the events to match."
              initial={condition}
              rows={5}
              isCode
              isRequired
            />
          )}
          <CheckList
            name="actions"
            label="To the topics"
            hint={topics.length === 0 && 'There is none yet: create a topic first.'}
            options={topics.map(({ id, name }) => ({ value: id, label: name }))}
            initial={actions?.actions.filter((action) => action.isEnabled).map(({ topicId }) => topicId)}
          />
          <Check
            name="isEnabled"
            label="Switched on"
            hint="It publishes only what you, who save it, may read."
            initial={isEnabled}
          />
        </Form>
      </div>
    </Page>
  );
}

/** Without an id, for a new one. */
export function RulePage({ id }: { id?: string }): VNode {
  const viewer = useViewer();
  const loading = useLoad(
    () => Promise.all([id ? hold<Rule>('rules', id) : undefined, viewer.listEverywhere<Topic>('listTopics', 'topics')]),
    [id],
  );
  return (
    <LoadedPage title="Rule" from={loading}>
      {([held, topics]) => <Editor held={held} topics={topics} />}
    </LoadedPage>
  );
}
