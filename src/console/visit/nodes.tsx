import type { VNode } from 'preact';
import type { NodeAccess } from '../../model/nodes/link';
import { shellWord } from '../../model/text';
import { Copyable } from '../components/copy';
import { Badge, Card, Empty } from '../components/layout';
import { Loaded } from '../components/loaded';
import { Typed } from '../components/text';
import { getAll } from '../lib/api';
import { useLoad } from '../lib/load';
import { useViewer } from '../lib/viewer';
import { layerTitle, type Look, operatorName } from '../lib/words';
import { type Briefed, requestPath } from '../requests/actions';

const LOOKS: Record<NodeAccess['state'], Look> = {
  WAITING: ['Waiting', 'waiting'],
  PREPARING: ['Preparing', 'waiting'],
  READY: ['Access open', 'good'],
  FAILED: ['Failed', 'bad'],
  UNREACHABLE: ['Unreachable', 'bad'],
  ENDING: ['Ending', 'waiting'],
  GONE: ['No access', 'neutral'],
};

const word = (text: string): string => (/^[\w@+][\w.@+-]*$/.test(text) ? text : shellWord(text));

export function Nodes({ briefing: { request, stage } }: Briefed): VNode {
  const viewer = useViewer();
  const load = (): Promise<NodeAccess[]> => getAll(requestPath(viewer, request.id, 'nodes'));
  const loading = useLoad(load, [request.id], stage === 'ended' ? undefined : 1.5);
  const sshCommand = ({ name }: NodeAccess): string =>
    `opctl ssh ${request.requestId} --node ${word(name)} --profile ${word(viewer.overview.caller.name)} --identity ~/.ssh/id_ed25519`;
  const showsCommands = viewer.isOperator && stage === 'live';
  return (
    <Card title={showsCommands ? 'Log in' : 'Nodes'}>
      <Loaded from={loading}>
        {(nodes) =>
          nodes.length === 0 ? (
            <Empty title="It reaches no node">
              No agent is enrolled on a part of this machine that its actions cover.
            </Empty>
          ) : (
            <ul class="entries">
              {nodes.map((node) => (
                <li key={node.nodeId + node.operatorId} class="stack">
                  <div class="spread">
                    <span>
                      <strong>{node.name}</strong>{' '}
                      <span class="muted">
                        {layerTitle(node.layer)}
                        {Boolean(request.sharedOperatorIds?.length) && `, ${operatorName(node.operatorId)}`}
                      </span>
                    </span>
                    <Badge look={LOOKS[node.state]} />
                  </div>
                  {node.problem && <Typed text={node.problem} />}
                  {showsCommands && <Copyable text={sshCommand(node)} what={`the SSH command for ${node.name}`} />}
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
      {showsCommands && Boolean(loading.value?.length) && (
        <small>Change the profile and the key's file if yours differ. The command pins the node's host key.</small>
      )}
    </Card>
  );
}
