import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { SEARCH_PATH, type SearchResult } from '../../model/search/results';
import { SelectField, TextField } from '../components/fields';
import { type Entries, Form } from '../components/form';
import { Empty, Notice, Page } from '../components/layout';
import { Loaded } from '../components/loaded';
import { readTime, TimeField } from '../components/time-fields';
import { send } from '../lib/api';
import { now } from '../lib/clock';
import { useLoad } from '../lib/load';
import { pageUrl, type Query, useQuery } from '../lib/router';
import type { Choice } from '../lib/words';
import { KINDS, Results } from './results';

const HOUR = 3_600_000;
const RANGES = {
  '1': 'The last hour',
  '24': 'The last day',
  '168': 'The last week',
  '720': 'The last 30 days',
  '4320': 'The last 180 days',
};
const USUAL_HOURS = '168';

interface Found {
  readonly results: readonly SearchResult[];
  readonly next?: string;
}

const literal = (text: string): string => `'${text.replace(/[\\'*]/g, '\\$&')}'`;

/** The backend ties a page's token to the exact question, so this is made once for each search. */
function questionOf({ text, kind, request, query, hours = USUAL_HOURS, since, until }: Query): object {
  const fields = ['command', 'input', 'reason', 'error', 'systemName', 'nodeName'];
  const conditions = [
    text && `(${fields.map((field) => `text_contains(data.${field}, ${literal(text)}, true)`).join(' or ')})`,
    kind && `data.kind = ${literal(kind)}`,
    request && `data.accessRequestId = ${literal(request)}`,
  ];
  // A node's clock may be ahead of the backend's, or behind it, so a request's entries are sought at any time.
  const start = request ? 0 : now() - (Number(hours) || Number(USUAL_HOURS)) * HOUR;
  return {
    searchQuery: query,
    filter: conditions.filter(Boolean).join(' and ') || undefined,
    timeStart: since ?? new Date(start).toISOString(),
    timeEnd: until ?? new Date(now() + 24 * HOUR).toISOString(),
  };
}

function Search({ query }: { query: Query }): VNode {
  const [body] = useState(() => questionOf(query));
  const [pages, setPages] = useState<readonly string[]>([]);
  const loading = useLoad(async (): Promise<Found> => {
    const response = await send('POST', SEARCH_PATH, { body, query: { limit: '100', page: pages.at(-1) } });
    return { ...((await response.json()) as Found), next: response.headers.get('opc-next-page') ?? undefined };
  }, [pages]);
  return (
    <Loaded from={loading}>
      {({ results, next }) => (
        <>
          {results.length > 0 ? (
            <Results results={results} />
          ) : (
            <Empty title="No entries match">
              Try a longer time. Only visits under a control that has a log can be searched; every visit has a report.
            </Empty>
          )}
          <div class="pager">
            {pages.length > 0 && (
              <button type="button" onClick={() => setPages(pages.slice(0, -1))}>
                Previous
              </button>
            )}
            {next && (
              <button type="button" onClick={() => setPages([...pages, next])}>
                Next
              </button>
            )}
          </div>
        </>
      )}
    </Loaded>
  );
}

function Question({ query, onAsk }: { query: Query; onAsk: (query: Query) => void }): VNode {
  const [hours, setHours] = useState((query.since ?? query.until) ? 'chosen' : (query.hours ?? USUAL_HOURS));
  const valid = (time?: string): string | undefined => (time && new Date(time).toJSON()) || undefined;
  async function ask(entries: Entries): Promise<void> {
    const [text, kind, written] = ['text', 'kind', 'query'].map((name) => entries.optional(name));
    const range = { since: readTime(entries, 'since'), until: readTime(entries, 'until') };
    onAsk({
      text,
      kind,
      query: written,
      ...range,
      hours: hours === 'chosen' || hours === USUAL_HOURS ? undefined : hours,
    });
  }
  return (
    <Form verb="Search" onSubmit={ask}>
      <div class="pair">
        <TextField name="text" label="Containing" initial={query.text} />
        <SelectField
          name="kind"
          label="Kind"
          initial={query.kind}
          choices={[['', 'Any'], ...Object.entries(KINDS).map(([kind, [label]]): Choice => [kind, label])]}
        />
        {!query.request && (
          <SelectField
            name="hours"
            label="Time"
            initial={hours}
            choices={[...Object.entries(RANGES), ['chosen', 'Between…']]}
            onChange={setHours}
          />
        )}
      </div>
      {hours === 'chosen' && (
        <div class="pair">
          <TimeField name="since" label="From" initial={valid(query.since)} isRequired />
          <TimeField name="until" label="Until" initial={valid(query.until)} />
        </div>
      )}
      <details open={Boolean(query.query)}>
        <summary>Write a query</summary>
        <TextField
          name="query"
          label="Query"
          hint={
            <>
              In Oracle's language, as in <code>data.user = 'root' | count by data.systemName</code>
            </>
          }
          initial={query.query}
          rows={2}
          isCode
        />
      </details>
    </Form>
  );
}

export function LogsPage(): VNode {
  const [[query, change], [round, setRound]] = [useQuery(), useState(0)];
  const key = JSON.stringify(query);
  return (
    <Page title="Logs" lead="What operators have done, on every machine whose logs you may read.">
      {query.request && (
        <Notice>
          Only entries of <a href={pageUrl(['requests', query.request])}>one request</a> are searched.{' '}
          <a href={pageUrl(['logs'], { ...query, request: undefined })}>Search all</a>
        </Notice>
      )}
      <div class="card">
        <Question key={key} query={query} onAsk={(asked) => (change(asked), setRound(round + 1))} />
      </div>
      <Search key={`${key} ${round}`} query={query} />
    </Page>
  );
}
