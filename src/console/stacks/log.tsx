import type { VNode } from 'preact';
import { LARGEST_PAGE } from '../../model/api';
import type { JobView, LogEntry } from '../../model/stacks/job';
import { ActionButton } from '../components/form';
import { Card, Empty } from '../components/layout';
import { Loaded } from '../components/loaded';
import { Terminal } from '../components/terminal';
import { Typed } from '../components/text';
import { download, getPage } from '../lib/api';
import { useLoad } from '../lib/load';
import { apiPath } from '../lib/paths';

const MOST_LINES = 3000;

/** A page's token is the number of its first line. */
async function readOn(id: string, known: readonly LogEntry[] = []): Promise<readonly LogEntry[]> {
  if (known.length >= MOST_LINES) return known;
  const query = { page: String(known.length), limit: String(LARGEST_PAGE) };
  const { items, next } = await getPage<LogEntry>(apiPath('jobs', id, 'logs'), query);
  const lines = items.length > 0 ? [...known, ...items] : known;
  return next ? readOn(id, lines) : lines;
}

export function JobLog({ job: { id, displayName, timeFinished } }: { job: JobView }): VNode {
  // Polling stops when the job ends, and that change reads the log once more.
  const loading = useLoad<readonly LogEntry[]>((known) => readOn(id, known), [id], timeFinished ? undefined : 1);
  const save = (): Promise<void> => download(apiPath('jobs', id, 'logs', 'content'), `${displayName}.log`);
  return (
    <Card title="Log" actions={<ActionButton onPress={save}>Download the log</ActionButton>}>
      <Loaded from={loading}>
        {(lines) =>
          lines.length === 0 ? (
            <Empty title={timeFinished ? 'It logged nothing' : 'Waiting for Terraform'} />
          ) : (
            <>
              <Terminal label="What Terraform has printed" content={lines}>
                {lines.map(({ level, message }) => (
                  <div class={['ERROR', 'FATAL', 'WARN'].includes(level) ? 'alarming' : undefined}>
                    <Typed text={message || ' '} />
                  </div>
                ))}
              </Terminal>
              {lines.length >= MOST_LINES && <small>Only the beginning is shown. The download has every line.</small>}
            </>
          )
        }
      </Loaded>
    </Card>
  );
}
