import { BUILT_IN_ACTIONS } from '../../model/actions';
import { UserError } from '../../model/errors';
import { countOf, printable, quote, suggestion } from '../../model/text';
import { toCsv } from '../../review/access/csv';
import { findCompartment, findResource, findUser } from '../../review/access/find';
import { toHtml } from '../../review/access/html';
import { Matrix, type ResourceRow } from '../../review/access/matrix';
import { approverText, permissionTable, resourceTable, type Table } from '../../review/access/tables';
import { explain } from '../../review/access/why';
import { distinct, groupBy } from '../../review/collections';
import { buildEstate } from '../../review/estate/build';
import { placeText } from '../../review/estate/declaration';
import type { Estate } from '../../review/estate/estate';
import { rangesOf, timeText } from '../../review/words';
import { type CommonOptions, print, table } from '../output';
import type { WithFormats } from '../review/formats';
import { loadLive, loadRollouts } from '../review/live';
import { loadSource, nowOf } from '../review/sources';

export interface AccessFlags {
  readonly from?: string;
  readonly at?: string;
  readonly action?: string;
  readonly resource?: string;
  readonly compartment?: string;
  readonly operation?: string;
  readonly table?: 'resources' | 'permissions';
}

type Options = AccessFlags & CommonOptions;

async function loadEstate(options: AccessFlags & WithFormats): Promise<Estate> {
  const description = options.from === undefined ? await loadLive(options) : loadSource(options.from).description;
  const [doubt, ...more] = description.doubts ?? [];
  if (doubt)
    console.error(
      printable(
        `warning: the answer may be incomplete: ${doubt.subject}: ${doubt.why}${more.length > 0 ? `, and ${more.length} more` : ''}`,
      ),
    );
  for (const { stack } of options.from === undefined ? await loadRollouts(options) : [])
    console.error(
      printable(`warning: the deploy of ${stack} has not finished, so its machines may allow less than this says`),
    );
  return buildEstate(description);
}

function periodText({ from, to }: ResourceRow): string {
  return from || to ? `${from ? `from ${from}` : 'now'}${to ? ` until ${to}` : ''}` : 'always';
}

export async function approvers(options: Options, [name = '']: readonly string[]): Promise<void> {
  const estate = await loadEstate(options);
  const rows = new Matrix(estate, nowOf(options)).resourceRows([findResource(estate, name)]);
  const linesOf = (row: ResourceRow): string[] => {
    const heading = `${row.resource}, ${periodText(row)}, under ${quote(row.control)}`;
    if (!row.isDeclared) return [`${heading}: not known, since that control is not declared here`];
    const people = table(row.approvers.map((each) => [approverText(each), each.statements.join('; ')]));
    return [
      `${heading}: ${countOf(row.approvals, 'approval')} from`,
      ...(people.length > 0 ? people : ['nobody']).map((line) => `  ${line}`),
    ];
  };
  print(options, rows, rows.flatMap(linesOf));
}

export async function preApproved(options: Options, names: readonly string[]): Promise<void> {
  const estate = await loadEstate(options);
  const all = new Matrix(estate, nowOf(options)).resourceRows(
    names.length > 0 ? names.map((name) => findResource(estate, name)) : undefined,
  );
  const known = distinct(
    [...BUILT_IN_ACTIONS, ...estate.actions].map(({ name }) => name).concat(all.flatMap((row) => row.preApproved)),
  );
  const action = known.find((name) => name.toLowerCase() === options.action?.trim().toLowerCase());
  if (options.action !== undefined && !action)
    throw new UserError(`there is no action ${quote(options.action)}${suggestion(options.action, known)}`);
  const rows = all.filter((row) => !action || !row.isDeclared || row.preApproved.includes(action));
  const cellsOf = (row: ResourceRow): string[] => [
    periodText(row),
    row.control,
    (row.isDeclared ? row.preApproved.join(', ') || 'nothing' : 'not known') +
      (row.maintenanceApproval === 'on' ? '; all in maintenance' : ''),
  ];
  const alike = [...groupBy(rows, (row) => cellsOf(row).join('\n'))].map(([cells, some]) => [
    rangesOf(some.map((row) => row.resource)),
    ...cells.split('\n'),
  ]);
  print(
    options,
    rows,
    rows.length > 0 ? table([['RESOURCES', 'WHEN', 'CONTROL', 'PRE-APPROVED'], ...alike]) : 'Nowhere.',
  );
}

export async function why(options: Options, [name = '', ...what]: readonly string[]): Promise<void> {
  const estate = await loadEstate(options);
  const user = findUser(estate, name);
  const resource = options.resource === undefined ? undefined : findResource(estate, options.resource);
  const compartment = resource?.compartment ?? findCompartment(estate, options.compartment ?? 'tenancy');
  const result = explain(estate, {
    user,
    what,
    resource,
    compartment,
    operation: options.operation,
    time: nowOf(options),
  });
  const verdict = { yes: 'may', no: 'may not', sometimes: 'may in some cases' }[result.answer];
  const where = resource ? `on ${resource.name}` : `in ${compartment.path}`;
  const reasons = result.reasons.map(
    ({ answer, text, place }) => `  ${`${answer}:`.padEnd(4)} ${text}${place ? ` (${placeText(place)})` : ''}`,
  );
  print(options, result, `${user.name} ${verdict} ${what.join(' ')} ${where}.`, reasons);
}

export async function matrix(options: AccessFlags & WithFormats): Promise<void> {
  const now = nowOf(options);
  const access = new Matrix(await loadEstate(options), now);
  const { format, table: chosen = format === 'csv' ? 'resources' : undefined } = options;
  const resources = chosen === 'permissions' ? undefined : access.resourceRows();
  const permissions = chosen === 'resources' ? undefined : access.permissionRows();
  const tables: Record<string, Table> = {
    ...(resources && { Resources: resourceTable(resources) }),
    ...(permissions && { Permissions: permissionTable(permissions) }),
  };
  const lines = (): string[] =>
    Object.values(tables)
      .flatMap((rows) => ['', ...table(rows.map((row) => row.map((items) => items.join(', '))))])
      .slice(1);
  if (format === 'csv') process.stdout.write(toCsv(Object.values(tables)[0] ?? []));
  else if (format === 'html')
    process.stdout.write(toHtml(`Access in ${options.from ?? 'the backend'} from ${timeText(now.getTime())}`, tables));
  else
    print(
      { format: format === 'json' ? format : 'text' },
      { resources, permissions },
      format === 'json' ? [] : lines(),
    );
}
