import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Copyable } from '../components/copy';
import { DialogButton } from '../components/dialog';
import { RadioField, SelectField, TextField } from '../components/fields';
import { usePlaceChoices } from '../components/filters';
import { ActionButton, type Entries } from '../components/form';
import { Card, Empty, Page } from '../components/layout';
import { Loaded, LoadedPage } from '../components/loaded';
import { Typed } from '../components/text';
import { announce } from '../components/toast';
import { post, unlessHidden } from '../lib/api';
import { useLoad } from '../lib/load';
import type { Subscription, Topic } from '../lib/objects';
import { apiPath } from '../lib/paths';
import { navigate, pageUrl } from '../lib/router';
import { useViewer } from '../lib/viewer';
import { type Held, hold } from '../policy/held';
import { Deliveries } from './deliveries';
import { RemoveButton } from './remove';

const PROTOCOLS = { EMAIL: 'Mail', SLACK: 'Slack', CUSTOM_HTTPS: 'Webhook' } as const;

function SubscriptionFields({ topic }: { topic: Topic }): VNode {
  const [protocol, setProtocol] = useState('EMAIL');
  return (
    <>
      <RadioField name="protocol" label="By" choices={Object.entries(PROTOCOLS)} onChange={setProtocol} />
      <TextField
        name="endpoint"
        label={protocol === 'EMAIL' ? 'Address' : 'URL'}
        hint={protocol === 'SLACK' && 'That of an incoming webhook.'}
        isRequired
      />
      <SelectField
        name="compartmentId"
        label="Compartment"
        choices={usePlaceChoices('createSubscription')}
        initial={topic.compartmentId}
      />
    </>
  );
}

/** `subscription` is the list's item, whose endpoint has its secret parts hidden. */
function Subscriber({ subscription, reload }: { subscription: Subscription; reload: () => void }): VNode {
  const { id, protocol, endpoint } = subscription;
  const { value: held } = useLoad(() => unlessHidden(hold('subscriptions', id)), [id]);
  const remove = held && (
    <RemoveButton held={held} noun="subscriber" then={reload}>
      What still waits for it is not sent.
    </RemoveButton>
  );
  return (
    <Card title={`${PROTOCOLS[protocol]} to ${endpoint}`} actions={remove}>
      {held && <Deliveries collection="subscriptions" id={id} mayRetry={held.may.includes('update')} />}
      {protocol === 'CUSTOM_HTTPS' && (
        <details>
          <summary>Its signing secret</summary>
          <p>A secret outlasts your session, so it takes an API key:</p>
          <Copyable text={`opctl notification secret ${id}`} what="the command" />
        </details>
      )}
    </Card>
  );
}

function Body({ held }: { held: Held<Topic> }): VNode {
  const [{ object: topic }, viewer, back] = [held, useViewer(), pageUrl(['notifications'])];
  const loading = useLoad(
    () => viewer.listEverywhere<Subscription>('listSubscriptions', 'subscriptions', { topicId: topic.id }),
    [topic.id],
  );
  async function subscribe(entries: Entries): Promise<void> {
    const [protocol, endpoint, compartmentId] = ['protocol', 'endpoint', 'compartmentId'].map((name) =>
      entries.text(name),
    );
    await post(apiPath('subscriptions'), { topicId: topic.id, protocol, endpoint, compartmentId });
    loading.reload();
  }
  async function test(): Promise<void> {
    await post(apiPath('topics', topic.id, 'messages'), {
      title: `A test of ${topic.name}`,
      body: `${viewer.overview.caller.name} sent this from the console.`,
    });
    announce('Published. Each subscriber shows whether it arrives.');
  }
  const actions = (
    <>
      {viewer.may('createSubscription') && (
        <DialogButton label="Add a subscriber" look="primary" title="Add a subscriber" verb="Add" onSubmit={subscribe}>
          <SubscriptionFields topic={topic} />
        </DialogButton>
      )}
      {Boolean(loading.value?.length) && <ActionButton onPress={test}>Send a test</ActionButton>}
      <RemoveButton held={held} noun="topic" then={() => navigate(back)}>
        Its subscriptions go with it, and rules and controls that name it notify nobody through it.
      </RemoveButton>
    </>
  );
  return (
    <Page
      title={topic.name}
      back={['Notifications', back]}
      lead={<Typed text={topic.description || `A topic in ${viewer.placeName(topic.compartmentId)}`} />}
      actions={actions}
    >
      <Loaded from={loading}>
        {(subscriptions) =>
          subscriptions.length === 0 ? (
            <Empty title="No subscribers yet">
              Add a mail address, Slack or a webhook. Then name this topic in a rule or a control.
            </Empty>
          ) : (
            subscriptions.map((subscription) => (
              <Subscriber key={subscription.id} subscription={subscription} reload={loading.reload} />
            ))
          )
        }
      </Loaded>
    </Page>
  );
}

export function TopicPage({ id }: { id: string }): VNode {
  return (
    <LoadedPage title="Topic" from={useLoad(() => hold<Topic>('topics', id), [id])}>
      {(held) => <Body held={held} />}
    </LoadedPage>
  );
}
