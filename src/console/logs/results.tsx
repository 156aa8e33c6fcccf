import type { VNode } from 'preact';
import { isValues, type Values } from '../../model/fields';
import type { SearchResult } from '../../model/search/results';
import { Badge } from '../components/layout';
import { Table } from '../components/table';
import { Typed } from '../components/text';
import { dayOf, localTime, timeOfDay } from '../lib/clock';
import { pageUrl } from '../lib/router';
import { type Look, lookOf, operatorName } from '../lib/words';

export const KINDS: Record<string, Look> = {
  command: ['Command', 'neutral'],
  privileged: ['As root', 'waiting'],
  transfer: ['Transfer', 'waiting'],
  input: ['Keystrokes', 'neutral'],
  login: ['Login', 'info'],
  logout: ['Logout', 'info'],
  gap: ['Gap', 'bad'],
  open: ['Recording began', 'neutral'],
  seal: ['Recording ended', 'neutral'],
};

const TIME_COLUMN = /^(datetime|(rounddown|min|max|first|last)\(datetime(,[^()]*)?\))$/;

/** Nothing for a row that the query has reshaped or extended. */
function entryIn({ data: { datetime, logContent, ...added } }: SearchResult): Values | undefined {
  const isWhole = datetime !== undefined && Object.keys(added).length === 0;
  return isWhole && isValues(logContent) && isValues(logContent.data) ? logContent.data : undefined;
}

function WhatHappened({ kind, command, input, reason, error, message }: Values): VNode {
  const summary = command ?? input ?? reason ?? (kind === 'input' ? 'Masked' : 'Details');
  return (
    <details class="entry">
      <summary>
        <code>
          <Typed text={String(summary)} />
        </code>
        {error !== undefined && (
          <small>
            {kind === 'command' ? 'Failed' : 'Refused'}: <Typed text={String(error)} />
          </small>
        )}
      </summary>
      <pre class="terminal" tabIndex={0}>
        <Typed text={String(message)} />
      </pre>
    </details>
  );
}

function cellOf(name: string, value: unknown): string {
  if (typeof value === 'number' && TIME_COLUMN.test(name) && new Date(value).toJSON()) return localTime(value);
  return typeof value === 'object' ? JSON.stringify(value) : String(value ?? '');
}

/** Whole entries get columns of our choosing, and other results those that the query made. */
export function Results({ results }: { results: readonly SearchResult[] }): VNode {
  const entries = results.map(entryIn).filter((entry) => entry !== undefined);
  if (entries.length < results.length) {
    const names = [...new Set(results.flatMap(({ data }) => Object.keys(data)))];
    const columns = names.map(
      (name) => [name, ({ data }: SearchResult) => <Typed text={cellOf(name, data[name])} />] as const,
    );
    return <Table label="Results" rows={results} columns={Object.fromEntries(columns)} />;
  }
  return (
    <Table
      label="Entries"
      rows={entries}
      keyOf={({ chain, position }) => `${String(chain)}-${String(position)}`}
      columns={{
        What: (entry) => <WhatHappened {...entry} />,
        Kind: ({ kind }) => <Badge look={lookOf(KINDS, String(kind))} />,
        Where: ({ accessRequestId, systemName, nodeName, operatorId }) => (
          <>
            <a href={pageUrl(['requests', String(accessRequestId)])}>
              {String(nodeName)} on {String(systemName)}
            </a>
            <small>{operatorName(String(operatorId))}</small>
          </>
        ),
        When: ({ timestamp }) => (
          <time dateTime={String(timestamp)} title={String(timestamp)}>
            {dayOf(String(timestamp))}, {timeOfDay(String(timestamp))}
          </time>
        ),
      }}
    />
  );
}
