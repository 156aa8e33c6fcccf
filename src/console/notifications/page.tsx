import type { VNode } from 'preact';
import { DialogButton } from '../components/dialog';
import { SelectField, TextField } from '../components/fields';
import { usePlaceChoices } from '../components/filters';
import type { Entries } from '../components/form';
import { Badge, Card, Empty, Page } from '../components/layout';
import { Loaded } from '../components/loaded';
import { Table } from '../components/table';
import { Typed } from '../components/text';
import { post } from '../lib/api';
import { useLoad } from '../lib/load';
import type { Rule, Topic } from '../lib/objects';
import { apiPath } from '../lib/paths';
import { navigate, pageUrl } from '../lib/router';
import { useViewer } from '../lib/viewer';
import { byName, type Look, lookOf } from '../lib/words';
import { eventsOf } from './condition';
import { eventTitle } from './deliveries';

const RULE_LOOKS: Record<string, Look> = {
  ACTIVE: ['On', 'good'],
  INACTIVE: ['Off', 'neutral'],
  FAILED: ['Held an event back', 'bad'],
};

async function createTopic(entries: Entries): Promise<void> {
  const body = {
    name: entries.text('name'),
    compartmentId: entries.text('compartmentId'),
    description: entries.optional('description'),
  };
  navigate(pageUrl(['notifications', 'topics', (await post<Topic>(apiPath('topics'), body)).id]));
}

function Topics(): VNode {
  const [viewer, places] = [useViewer(), usePlaceChoices('createTopic')];
  const create = places.length > 0 && (
    <DialogButton label="Create a topic" look="primary" title="Create a topic" verb="Create" onSubmit={createTopic}>
      <TextField name="name" label="Name" hint="Letters, digits, dots, hyphens and underscores." isRequired />
      <SelectField name="compartmentId" label="Compartment" choices={places} />
      <TextField name="description" label="Description" />
    </DialogButton>
  );
  return (
    <Card title="Topics" actions={create}>
      <Loaded from={useLoad(() => viewer.listEverywhere<Topic>('listTopics', 'topics'), [])}>
        {(topics) =>
          topics.length === 0 ? (
            <Empty title="No topics yet">Start with one, then subscribe mail addresses, Slack or webhooks to it.</Empty>
          ) : (
            <Table
              label="Topics"
              rows={topics.toSorted(byName(({ name }) => name))}
              columns={{
                Name: ({ id, name }) => <a href={pageUrl(['notifications', 'topics', id])}>{name}</a>,
                Description: ({ description }) => description && <Typed text={description} />,
                Compartment: ({ compartmentId }) => viewer.placeName(compartmentId),
              }}
            />
          )
        }
      </Loaded>
    </Card>
  );
}

function describeEvents({ condition }: Rule): VNode | string {
  const events = eventsOf(condition);
  if (!events)
    return (
      <code>
        <Typed text={condition} />
      </code>
    );
  return events.map(eventTitle).join(', ') || 'Every event';
}

function Rules(): VNode {
  const viewer = useViewer();
  const create = viewer.may('createRule') && (
    <a class="button" href={pageUrl(['notifications', 'rules', 'new'])}>
      Create a rule
    </a>
  );
  return (
    <Card title="Rules" actions={create}>
      <Loaded from={useLoad(() => viewer.listEverywhere<Rule>('listRules', 'rules'), [])}>
        {(rules) =>
          rules.length === 0 ? (
            <Empty title="No rules yet">
              Without one, nobody is told when an operator asks to extend or share, or logs in.
            </Empty>
          ) : (
            <Table
              label="Rules"
              rows={rules.toSorted(byName(({ displayName }) => displayName))}
              columns={{
                Name: ({ id, displayName }) => <a href={pageUrl(['notifications', 'rules', id])}>{displayName}</a>,
                State: ({ lifecycleState }) => <Badge look={lookOf(RULE_LOOKS, lifecycleState)} />,
                Events: describeEvents,
                Compartment: ({ compartmentId }) => viewer.placeName(compartmentId),
              }}
            />
          )
        }
      </Loaded>
    </Card>
  );
}

export function NotificationsPage(): VNode {
  return (
    <Page
      title="Notifications"
      lead="A rule sends events to a topic, which passes them to its subscribers. A control can also send mail by itself."
    >
      <Topics />
      <Rules />
    </Page>
  );
}
