import { CompartmentTree } from '../model/compartment-tree';
import { COMPARTMENT, LOG, POLICY } from '../model/kinds';
import { MOST_STATEMENTS_ON_A_PATH, tooManyStatements } from '../model/kinds/identity';
import { quote } from '../model/text';
import { groupBy } from '../review/collections';
import {
  type Declaration,
  type Description,
  isTenancyId,
  type Place,
  SOME_TENANCY,
} from '../review/estate/declaration';
import type { Estate } from './estate';

export interface ExceededLimit {
  readonly message: string;
  readonly place: Place;
}

function compartmentOf({ values: { compartmentId } }: Declaration): string {
  return typeof compartmentId === 'string' && !isTenancyId(compartmentId) ? compartmentId : SOME_TENANCY;
}

function statementCount({ values: { statements } }: Declaration): number {
  return Array.isArray(statements) ? statements.length : 0;
}

function crowdedCompartments(declarations: readonly Declaration[]): ExceededLimit[] {
  const policies = groupBy(
    declarations.filter(({ kind, isForeign }) => kind === POLICY && !isForeign),
    compartmentOf,
  );
  const known = declarations
    .filter(({ kind, id }) => kind === COMPARTMENT && !isTenancyId(id))
    .map((each) => ({ id: each.id, name: String(each.values.name ?? each.id), parentId: compartmentOf(each) }));
  // A compartment that the source only has the OCID of is somewhere below the tenancy.
  const others = [...policies.keys()]
    .filter((id) => id !== SOME_TENANCY)
    .map((id) => ({ id, name: id, parentId: SOME_TENANCY }));
  const tree = new CompartmentTree({ id: SOME_TENANCY, name: 'tenancy' }, [...others, ...known]);
  const counts = new Map(
    [...policies].map(([id, all]) => [id, all.reduce((sum, each) => sum + statementCount(each), 0)]),
  );
  return [...policies].flatMap(([id, all]): ExceededLimit[] => {
    const above = tree
      .lineage(id)
      .slice(1)
      .reduce((sum, each) => sum + (counts.get(each.id) ?? 0), 0);
    let total = above;
    const first = all.find((policy) => (total += statementCount(policy)) > MOST_STATEMENTS_ON_A_PATH);
    if (!first || above > MOST_STATEMENTS_ON_A_PATH) return [];
    const name = id === SOME_TENANCY ? undefined : tree.get(id)?.name;
    return [{ message: tooManyStatements(name, above + (counts.get(id) ?? 0)), place: first.locate([]) }];
  });
}

/** Controls may share a name, and their logs, which are named after them, may not. An import can keep another name. */
function logsOfOneName(declarations: readonly Declaration[], { stacks }: Estate): ExceededLimit[] {
  const imports = new Map(stacks.map(({ name, manifest }) => [name, manifest.imports]));
  const logs = declarations.filter(
    ({ kind, stack, address = '' }) => kind === LOG && !imports.get(stack)?.[address]?.keep?.includes('display_name'),
  );
  const namesakes = groupBy(logs, ({ values }) => `${values.logGroupId} ${String(values.displayName).toLowerCase()}`);
  return [...namesakes.values()]
    .flatMap((all) => all.slice(1))
    .map(({ values, locate }) => ({
      message: `this log group would have two logs named ${quote(String(values.displayName))}; give one control another name or log group`,
      place: locate([]),
    }));
}

/** The backend's limits that no single entry breaks, and that would stop a deploy halfway. */
export function exceededLimits({ declarations, isForOracle }: Description, estate?: Estate): ExceededLimit[] {
  return isForOracle
    ? []
    : [...crowdedCompartments(declarations), ...(estate ? logsOfOneName(declarations, estate) : [])];
}
