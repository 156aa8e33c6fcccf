import type { VNode } from 'preact';
import { type AccessMatrix, MATRIX_PATH, type MatrixRow } from '../../model/console/matrix';
import { countOf } from '../../model/text';
import { ChoiceFilter, Filters, mentions, TextFilter, TypeFilter } from '../components/filters';
import { Badge, Empty } from '../components/layout';
import { Loaded } from '../components/loaded';
import { Table } from '../components/table';
import { Chips, Typed } from '../components/text';
import { get } from '../lib/api';
import { localTime } from '../lib/clock';
import { useLoad } from '../lib/load';
import { type Query, useQuery } from '../lib/router';
import type { Choice } from '../lib/words';

const MOST_NAMES = 200;
const BASES: Record<MatrixRow['basis'], string> = {
  assignment: 'Assigned',
  window: 'Assigned for a window',
  default: 'The default for its type',
  'built-in default': 'No control is assigned',
};

function periodOf({ from, to }: MatrixRow): string | undefined {
  if (from && to) return `${localTime(from)} to ${localTime(to)}`;
  return (from && `From ${localTime(from)}`) ?? (to && `Until ${localTime(to)}`);
}

function Names({ row: { title, machines, compartment } }: { row: MatrixRow }): VNode {
  const rest = machines.length - MOST_NAMES;
  return (
    <>
      <strong>
        <Typed text={title} />
      </strong>
      <small>in {compartment}</small>
      {title.endsWith(' more') && (
        <details>
          <summary>{countOf(machines.length, 'machine')}</summary>
          <Chips items={[...machines.slice(0, MOST_NAMES), ...(rest > 0 ? [`and ${rest} more`] : [])]} />
        </details>
      )}
    </>
  );
}

function Unasked({ row: { preApproved, needsApproval, maintenanceApproval } }: { row: MatrixRow }): VNode {
  if (maintenanceApproval === 'in force') return <Badge look={['Everything: maintenance', 'waiting']} />;
  if (needsApproval.length === 0) return <Badge look={['Everything', 'waiting']} />;
  return (
    <>
      <Chips items={preApproved} none="Nothing" />
      {maintenanceApproval === 'on' && <small>Everything during maintenance</small>}
    </>
  );
}

function Approvers({ row: { needsApproval, approvals, approvers } }: { row: MatrixRow }): VNode {
  if (needsApproval.length === 0) return <span class="muted">Not needed</span>;
  if (!approvers) return <>{countOf(approvals, 'approval')}</>;
  return (
    <div class="stack">
      <span>{countOf(approvals, 'approval')} from</span>
      <Chips
        items={approvers.map(({ name, isConditional }) => (isConditional ? `${name} (in some cases)` : name))}
        none="Nobody"
      />
      {approvers.length < approvals && (
        <span>
          <Badge look={['Too few can approve', 'bad']} />
        </span>
      )}
    </div>
  );
}

function matches(row: MatrixRow, { find, compartment, type, unasked }: Query): boolean {
  const people = row.approvers?.map(({ name }) => name) ?? [];
  return (
    (!compartment || row.compartment === compartment) &&
    (!type || row.type === type) &&
    (!unasked || row.preApproved.includes(unasked)) &&
    [row.control, ...people, ...row.machines].some((name) => mentions(find, name))
  );
}

const choicesOf = (names: readonly string[]): Choice[] => [...new Set(names)].sort().map((name) => [name, name]);

function Rows({ matrix: { items, showsApprovers } }: { matrix: AccessMatrix }): VNode {
  const [query] = useQuery();
  const rows = items.filter((row) => matches(row, query));
  if (items.length === 0)
    return (
      <Empty title="No machines that you may see">
        A machine shows here if you may read it, its assignments and their controls.
      </Empty>
    );
  return (
    <>
      <Filters names={['find', 'compartment', 'type', 'unasked']}>
        <TextFilter name="find" label="Machine, control or approver" />
        <ChoiceFilter name="compartment" label="Compartment" choices={choicesOf(items.map((row) => row.compartment))} />
        <TypeFilter />
        <ChoiceFilter
          name="unasked"
          label="Pre-approves"
          choices={choicesOf(items.flatMap((row) => row.preApproved))}
        />
      </Filters>
      {rows.length === 0 ? (
        <Empty title="No machine matches">Clear a filter to see more.</Empty>
      ) : (
        <Table
          label="Access to machines"
          rows={rows}
          columns={{
            Machines: (row) => <Names row={row} />,
            Control: (row) => (
              <>
                <Typed text={row.control} />
                <small>{BASES[row.basis]}</small>
                {periodOf(row) && <small>{periodOf(row)}</small>}
              </>
            ),
            'Pre-approved': (row) => <Unasked row={row} />,
            'The rest needs': (row) => <Approvers row={row} />,
            'Longest access': ({ maxDuration }) => maxDuration,
          }}
        />
      )}
      <small>
        A machine shows only if you may read it, its assignments and their controls.
        {!showsApprovers && ' Approvers are named only to those who may read all users, groups and policies.'}
      </small>
    </>
  );
}

export function Machines(): VNode {
  return (
    <Loaded from={useLoad(() => get<AccessMatrix>(`${MATRIX_PATH}/machines`), [])}>
      {(matrix) => <Rows matrix={matrix} />}
    </Loaded>
  );
}
