import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { CONSOLE_PATH } from '../../model/console/sign-in';
import type { Recording } from '../../model/evidence/api';
import { ActionButton } from '../components/form';
import { Card } from '../components/layout';
import { Loaded } from '../components/loaded';
import { useFirst } from '../components/table';
import { Time } from '../components/text';
import { download, getAll, Refusal, send } from '../lib/api';
import { useLoad } from '../lib/load';
import { ownPath } from '../lib/paths';
import type { Briefed } from '../requests/actions';

/** The player is loaded only now, in a frame that has no access to the session. */
function Player({ path }: { path: string }): VNode {
  return (
    <Loaded from={useLoad(async () => (await send('GET', path)).text(), [path])}>
      {(cast) => (
        <iframe
          class="player"
          title="Replay of the terminal"
          sandbox="allow-scripts"
          allow="fullscreen *"
          src={`${CONSOLE_PATH}/assets/player.html`}
          // A sandboxed frame has no origin that could be named here.
          onLoad={({ currentTarget }) => currentTarget.contentWindow?.postMessage(cast, '*')}
        />
      )}
    </Loaded>
  );
}

function noneIfWithheld(error: unknown): Recording[] {
  if (error instanceof Refusal && [404, 410].includes(error.status)) return [];
  throw error;
}

/** Nothing unless the control has output recorded. */
export function Replay({ briefing: { request, stage } }: Briefed): VNode | null {
  const pathOf = (...below: string[]): string => ownPath('accessRequests', request.id, 'recordings', ...below);
  const loading = useLoad(
    () => getAll<Recording>(pathOf()).catch(noneIfWithheld),
    [request.id],
    stage === 'ended' ? undefined : 10,
  );
  const [playing, setPlaying] = useState<string>();
  const [recordings, more] = useFirst(loading.value ?? []);
  if (recordings.length === 0 && !loading.error) return null;
  return (
    <Card title="Replay">
      <Loaded from={loading}>
        {() => (
          <ul class="entries">
            {recordings.map(({ id, nodeName, isTerminal, timeStarted }) => (
              <li key={id} class="stack">
                <div class="spread">
                  <div>
                    <strong>
                      {isTerminal ? 'Terminal' : 'Command'} on {nodeName}
                    </strong>
                    <small>
                      <Time time={timeStarted} />
                    </small>
                  </div>
                  <div class="buttons">
                    <button type="button" onClick={() => setPlaying(playing === id ? undefined : id)}>
                      {playing === id ? 'Close' : 'Play'}
                    </button>
                    <ActionButton onPress={() => download(pathOf(id), `${request.requestId}-${id}.cast`)}>
                      Save
                    </ActionButton>
                  </div>
                </div>
                {playing === id && <Player path={pathOf(id)} />}
              </li>
            ))}
          </ul>
        )}
      </Loaded>
      {more}
    </Card>
  );
}
