import type { VNode } from 'preact';
import { ActionButton } from '../components/form';
import { Card } from '../components/layout';
import { download } from '../lib/api';
import { ownPath } from '../lib/paths';
import { pageUrl } from '../lib/router';
import { useViewer } from '../lib/viewer';
import type { Briefed } from '../requests/actions';

export function Records({ briefing: { request, stage }, hasBegun }: Briefed & { hasBegun: boolean }): VNode {
  const { id, requestId } = request;
  const save = (part: string, extension: string) => (): Promise<void> =>
    download(ownPath('accessRequests', id, part), `${requestId}.${extension}`);
  const maySearch = useViewer().may('searchLogs');
  return (
    <Card title="Records">
      <div class="buttons even">
        <ActionButton onPress={save('report', 'html')}>Download the report</ActionButton>
        <ActionButton onPress={save('evidence', 'jsonl')}>Download the evidence</ActionButton>
        {hasBegun && maySearch && (
          <a class="button" href={pageUrl(['logs'], { request: id })}>
            Search its logs
          </a>
        )}
      </div>
      <small>
        The report is a page to read or print. The evidence is signed, and <code>opctl evidence verify</code> checks it
        offline.
        {stage !== 'ended' && ' Both are incomplete until the request has ended.'}
      </small>
    </Card>
  );
}
