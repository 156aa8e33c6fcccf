import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { HistoryEntry, Interaction } from '../../model/kinds/access-request';
import { TextField } from '../components/fields';
import { Form } from '../components/form';
import { Card } from '../components/layout';
import { Loaded } from '../components/loaded';
import { Ago, Time, Typed } from '../components/text';
import { getAll, getPage } from '../lib/api';
import { useLoad } from '../lib/load';
import { useViewer } from '../lib/viewer';
import { type Acting, actorName, type Briefed, requestPath, useAct } from './actions';

const FIRST_ENTRIES = 10;

/** Loads anew whenever the request has changed, and meanwhile shows what it had. */
function useThread<T>(
  { briefing: { request } }: Briefed,
  load: () => Promise<T>,
  more?: unknown,
): ReturnType<typeof useLoad<T>> {
  const loading = useLoad(load, [request.id, request.timeOfModification, more]);
  const [kept] = useState<{ value?: T }>({});
  kept.value = loading.value ?? kept.value;
  return { ...loading, value: kept.value };
}

export function Conversation(props: Acting): VNode | null {
  const { briefing } = props;
  const [viewer, act] = [useViewer(), useAct(props)];
  const loading = useThread(props, () => getAll<Interaction>(requestPath(viewer, briefing.request.id, 'interactions')));
  const [sent, setSent] = useState(0);
  const mayWrite = briefing.steps.includes('comment');
  if (!mayWrite && !loading.value?.length && !loading.error) return null;
  return (
    <Card title="Questions">
      <Loaded from={loading}>
        {(messages) =>
          messages.length > 0 && (
            <ul class="entries">
              {messages.map(({ id, userId, userName, userType, message, timeOfConversation }) => (
                <li key={id}>
                  <strong>{userType === 'OPERATOR' ? actorName(briefing, userId) : userName}</strong>{' '}
                  <span class="muted">
                    <Ago time={timeOfConversation} />
                  </span>
                  <blockquote tabIndex={0}>
                    <Typed text={message} />
                  </blockquote>
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
      {mayWrite && (
        <Form
          key={sent}
          verb="Send"
          isQuiet
          onSubmit={async (entries) => {
            await act('interactionRequest', { moreInfoDetails: entries.text('moreInfoDetails') }, 'Sent.');
            setSent(sent + 1);
          }}
        >
          <TextField
            name="moreInfoDetails"
            label={viewer.isOperator ? 'Answer the approvers' : 'Ask the operator'}
            rows={2}
            isRequired
          />
        </Form>
      )}
    </Card>
  );
}

export function History({ briefing }: Briefed): VNode {
  const [viewer, [isWhole, setWhole]] = [useViewer(), useState(false)];
  const path = requestPath(viewer, briefing.request.id, 'history');
  const load = async (): Promise<{ items: readonly HistoryEntry[]; next?: string }> =>
    isWhole
      ? { items: await getAll(path, { sortOrder: 'DESC' }) }
      : getPage(path, { sortOrder: 'DESC', limit: String(FIRST_ENTRIES) });
  return (
    <Card title="History">
      <Loaded from={useThread({ briefing }, load, isWhole)}>
        {({ items, next }) => (
          <>
            <ol class="entries" reversed>
              {items.map(({ userId, description, timeOfAction }) => (
                <li>
                  <small>
                    <Time time={timeOfAction} /> · {actorName(briefing, userId)}
                  </small>
                  <Typed text={description} />
                </li>
              ))}
            </ol>
            {next && (
              <button type="button" onClick={() => setWhole(true)}>
                Show earlier steps
              </button>
            )}
          </>
        )}
      </Loaded>
    </Card>
  );
}
