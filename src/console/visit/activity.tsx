import type { VNode } from 'preact';
import type { Activity as News, ActivityLine } from '../../model/console/views';
import { Badge, Card, Empty } from '../components/layout';
import { Loaded } from '../components/loaded';
import { Terminal } from '../components/terminal';
import { Typed } from '../components/text';
import { post, unlessHidden } from '../lib/api';
import { timeOfDay } from '../lib/clock';
import { useLoad } from '../lib/load';
import { ownPath } from '../lib/paths';
import { operatorName } from '../lib/words';
import type { Briefed } from '../requests/actions';

const MOST_LINES = 500;
const TAGS: Readonly<Record<string, string>> = { privileged: 'as root', transfer: 'transfer' };

async function follow(id: string, last?: News | null): Promise<News | null> {
  const news = await unlessHidden(post<News>(ownPath('accessRequests', id, 'activity'), { after: last?.cursor }));
  if (!news || !last) return news ?? null;
  if (news.lines.length === 0) return { ...last, cursor: news.cursor, hasSkipped: last.hasSkipped || news.hasSkipped };
  const lines = [...last.lines, ...news.lines];
  return {
    ...news,
    lines: lines.slice(-MOST_LINES),
    hasSkipped: last.hasSkipped || news.hasSkipped || lines.length > MOST_LINES,
  };
}

function Line({ line, isShared }: { line: ActivityLine; isShared: boolean }): VNode {
  const { time, nodeName, operatorId, kind, text, detail, isAlarming } = line;
  const isCommand = kind === 'command' || kind in TAGS;
  return (
    <div class={['line', isAlarming && 'alarming', !isCommand && 'remark'].filter(Boolean).join(' ')}>
      <time dateTime={time} title={time}>
        {timeOfDay(time)}
      </time>
      <div>
        {kind in TAGS && <span class="tag">{TAGS[kind]}</span>}
        <Typed text={text} />
        <small>
          <Typed text={[nodeName, isShared && operatorName(operatorId), detail].filter(Boolean).join(' · ')} />
        </small>
      </div>
    </div>
  );
}

export function Activity({ briefing: { request, stage } }: Briefed): VNode {
  // A node may send its last records after the end.
  const loading = useLoad<News | null>((last) => follow(request.id, last), [request.id], stage === 'ended' ? 5 : 1);
  return (
    <Card title="Commands" actions={stage === 'live' && !loading.error && <Badge look={['Following', 'good']} />}>
      <Loaded from={loading}>
        {(news) => {
          if (!news) return <Empty title="You may not see them">A policy keeps this request's report from you.</Empty>;
          if (news.lines.length === 0)
            return (
              <Empty title="None recorded">{stage === 'live' && 'They show here as the operator runs them.'}</Empty>
            );
          return (
            <>
              <Terminal label="What the operator has run" content={news.lines}>
                {news.lines.map((line) => (
                  <Line key={line.key} line={line} isShared={Boolean(request.sharedOperatorIds?.length)} />
                ))}
              </Terminal>
              {news.hasSkipped && <small>Not all are shown here. The report has every one.</small>}
            </>
          );
        }}
      </Loaded>
    </Card>
  );
}
