import type { VNode } from 'preact';
import { MATRIX_PATH, type PermissionsView } from '../../model/console/matrix';
import { countOf } from '../../model/text';
import { Filters, mentions, TextFilter } from '../components/filters';
import { Empty } from '../components/layout';
import { Loaded } from '../components/loaded';
import { Table } from '../components/table';
import { Chips, Typed } from '../components/text';
import { get } from '../lib/api';
import { useLoad } from '../lib/load';
import { useQuery } from '../lib/router';

function Rights({ row: { always, sometimes, statements } }: { row: PermissionsView['items'][number] }): VNode {
  return (
    <div class="stack">
      <Chips items={[...always, ...sometimes.map((words) => `${words} (in some cases)`)]} none="Nothing" />
      <details>
        <summary>By {countOf(statements.length, 'statement')}</summary>
        <ul class="stack">
          {statements.map((text) => (
            <li class="code">
              <Typed text={text} />
            </li>
          ))}
        </ul>
      </details>
    </div>
  );
}

export function Permissions(): VNode {
  const [{ find }] = useQuery();
  return (
    <Loaded from={useLoad(() => get<PermissionsView>(`${MATRIX_PATH}/permissions`), [])}>
      {({ items }) => {
        const rows = items.filter((row) => mentions(find, row.who, row.compartment, ...row.always, ...row.sometimes));
        return (
          <>
            <Filters names={['find']}>
              <TextFilter name="find" label="Person, compartment or permission" />
            </Filters>
            {rows.length === 0 ? (
              <Empty title="Nobody matches">Clear the filter to see more.</Empty>
            ) : (
              <Table
                label="Permissions"
                rows={rows}
                columns={{
                  Who: ({ who }) => (
                    <strong>
                      <Typed text={who} />
                    </strong>
                  ),
                  'In and below': ({ compartment }) => compartment,
                  May: (row) => <Rights row={row} />,
                }}
              />
            )}
          </>
        );
      }}
    </Loaded>
  );
}
