import { printable } from '../../model/text';
import type { Approver, PermissionRow, ResourceRow } from './matrix';

/** A heading row, then the others. A cell is a list of texts. */
export type Table = readonly (readonly (readonly string[])[])[];

type Columns<Row> = Record<string, (row: Row) => string | number | undefined | readonly string[]>;

export function approverText({ name, isConditional }: Approver): string {
  return isConditional ? `${name} (in some cases)` : name;
}

const whereKnown =
  (cell: Columns<ResourceRow>[string]): Columns<ResourceRow>[string] =>
  (row) =>
    row.isDeclared ? cell(row) : 'not known';

const RESOURCE_COLUMNS: Columns<ResourceRow> = {
  Resource: (row) => row.resource,
  Compartment: (row) => row.compartment,
  Type: (row) => row.type,
  From: (row) => row.from,
  Until: (row) => row.to,
  Control: (row) => row.control,
  'In force by': (row) => row.basis,
  'Pre-approved': whereKnown((row) => row.preApproved),
  'Needs approval': whereKnown((row) => row.needsApproval),
  Approvals: whereKnown((row) => row.approvals),
  Approvers: whereKnown((row) => row.approvers.map(approverText)),
  'Approval in maintenance': (row) => row.maintenanceApproval,
  'Longest access': whereKnown((row) => row.maxDuration),
  Nationalities: whereKnown((row) => (row.nationalities.length > 0 ? row.nationalities : 'any')),
  Locations: whereKnown((row) => (row.locations.length > 0 ? row.locations : 'any')),
  'Log days': whereKnown((row) => row.retentionDays ?? 'no log'),
  'Output recorded': whereKnown((row) => (row.recordsOutput ? 'yes' : 'no')),
  Syslog: (row) => row.syslog,
};

const PERMISSION_COLUMNS: Columns<PermissionRow> = {
  Who: (row) => row.who,
  Compartment: (row) => row.compartment,
  May: (row) => row.always,
  'May in some cases': (row) => row.sometimes,
  Statements: (row) => row.statements,
};

function tableOf<Row>(columns: Columns<Row>, rows: readonly Row[]): Table {
  const cells = rows.map((row) =>
    Object.values(columns).map((cell) => [cell(row) ?? []].flat().map((item) => printable(String(item)))),
  );
  return [Object.keys(columns).map((heading) => [heading]), ...cells];
}

export const resourceTable = (rows: readonly ResourceRow[]): Table => tableOf(RESOURCE_COLUMNS, rows);
export const permissionTable = (rows: readonly PermissionRow[]): Table => tableOf(PERMISSION_COLUMNS, rows);
