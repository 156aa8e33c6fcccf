import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';

const ROWS_AT_A_TIME = 100;

interface Props<T> {
  readonly label: string;
  readonly rows: readonly T[];
  /** By heading. On a narrow screen each row is a card, and the first column its title. */
  readonly columns: Readonly<Record<string, (row: T) => ComponentChildren>>;
  readonly keyOf?: (row: T) => string | undefined;
}

/** The first of a long list, and a button for more, so that a page stays quick however large the fleet. */
export function useFirst<T>(rows: readonly T[]): [shown: readonly T[], more: VNode | false] {
  const [most, setMost] = useState(ROWS_AT_A_TIME);
  const more = rows.length > most && (
    <div class="pager">
      <span class="muted">
        {most.toLocaleString()} of {rows.length.toLocaleString()}
      </span>
      <button type="button" onClick={() => setMost(most + ROWS_AT_A_TIME)}>
        Show more
      </button>
    </div>
  );
  return [rows.slice(0, most), more];
}

export function Table<T>({ label, rows, columns, keyOf }: Props<T>): VNode {
  const [shown, more] = useFirst(rows);
  return (
    <>
      <div class="table">
        <table aria-label={label}>
          <thead>
            <tr>
              {Object.keys(columns).map((heading) => (
                <th scope="col">{heading}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {shown.map((row, index) => (
              <tr key={keyOf?.(row) ?? index}>
                {Object.entries(columns).map(([heading, cell]) => (
                  <td data-heading={heading}>
                    <div>{cell(row)}</div>
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {more}
    </>
  );
}
