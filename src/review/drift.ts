import { GRANTS_DESCRIPTION } from '../model/governance';
import { API_KEY, COMPARTMENT, CONTROL, LOG, LOG_GROUP, POLICY, RESOURCE } from '../model/kinds';
import type { Rollout } from '../model/rollouts';
import { matchesPattern } from '../policy/conditions';
import { pairObjects } from './compare/objects';
import { isWhole, type Pair } from './compare/pairs';
import { baselineOf } from './estate/baseline';
import { type Declaration, type Description, isRealOcid, isTenancyId, type Place } from './estate/declaration';
import { ESTATE_KINDS } from '../model/kinds/estate';
import { withIds } from './estate/ids';
import { differingFields, type Item } from './estate/inventory';
import { type Review, review } from './review';

/** An object that is not as it is declared. */
export interface Stray {
  readonly state: 'undeclared' | 'missing' | 'changed';
  readonly kind: string;
  readonly name: string;
  readonly id?: string;
  /** The user who uploaded a key. */
  readonly createdBy?: string;
  readonly fields?: readonly string[];
  readonly place?: Place;
}

/** `wider` means that the backend gives more access than is declared. */
export interface Drift extends Pick<Review, 'verdict' | 'changes'> {
  readonly hasDrift: boolean;
  readonly objects: readonly Stray[];
  /** Deploys that began and did not finish. Their machines are held to the stricter of two versions. */
  readonly rollouts: readonly Pick<Rollout, 'stack' | 'waitsFor' | 'startedBy' | 'timeStarted'>[];
}

const nameOf = ({ kind, values }: Declaration): string => `${kind.name} ${String(values.name).toLowerCase()}`;

/** The declarations under the ids that their objects have in a backend, which is how statements may name them. */
export function withLiveIds(
  declarations: readonly Declaration[],
  live: readonly Declaration[],
  known: ReadonlyMap<string, string> = new Map(),
): Declaration[] {
  const byName = new Map(live.map((each) => [nameOf(each), each.id]));
  const lookups = declarations.flatMap((each): [string, string][] =>
    each.isForeign && !isRealOcid(each.id) ? [[each.id, byName.get(nameOf(each)) ?? each.id]] : [],
  );
  const references = live.map((each) => ({ ...each, isForeign: true }));
  // What is in a compartment or on a resource that has moved can be matched only once that has been.
  return [[COMPARTMENT], [RESOURCE, CONTROL, LOG_GROUP], ESTATE_KINDS].reduce(
    (own, kinds) => {
      const pairs = pairObjects([...own, ...references], live, kinds).filter(isWhole);
      return withIds(own, new Map(pairs.map(({ before, after }) => [before.declaration.id, after.declaration.id])));
    },
    withIds(declarations, new Map([...lookups, ...known])),
  );
}

/** The fields in which a live object is not as declared. */
export function driftedFields(declared: Item, live: Item): string[] {
  const { kind, values, id } = live.declaration;
  const isSettled = (field: string): boolean =>
    (field === 'existingId' && (declared.declaration.values.existingId ?? id) === id) ||
    (field === 'name' && kind === POLICY && values.description === GRANTS_DESCRIPTION) ||
    (declared.declaration.keeps?.includes(field) ?? false);
  const state = String(values.lifecycleState);
  const isAmiss = kind.unsettled?.failed.includes(state) || (state === 'INACTIVE' && kind !== LOG);
  return [
    ...differingFields(declared, live).filter((field) => !isSettled(field)),
    ...(isAmiss ? ['lifecycleState'] : []),
  ];
}

function strayOf({ before: declared, after: live }: Pair<Item>, names: ReadonlyMap<unknown, unknown>): Stray[] {
  const { label: name, declaration } = declared ?? live ?? {};
  if (!declaration || name === undefined) return [];
  const about = { kind: declaration.kind.name, name, id: live?.declaration.id };
  if (!live) return [{ state: 'missing', ...about, place: declaration.locate([]) }];
  if (!declared) {
    const { createdBy } = declaration.values;
    return [
      {
        state: 'undeclared',
        ...about,
        createdBy: declaration.kind === API_KEY ? String(names.get(createdBy) ?? createdBy) : undefined,
      },
    ];
  }
  const fields = driftedFields(declared, live);
  return fields.length > 0
    ? [{ state: 'changed', ...about, fields, place: declaration.locate(fields.slice(0, 1)) }]
    : [];
}

/**
 * Compares a backend's objects with what is declared.
 * `ignored` holds patterns such as `api_key:lead/*`, for undeclared objects that are known to be there.
 */
export function drift(
  declared: Description,
  live: Description,
  now: Date,
  ignored: readonly string[] = [],
  unfinished: readonly Rollout[] = [],
): Drift {
  const own = withLiveIds(declared.declarations, live.declarations);
  const managed = own.filter(({ isForeign }) => !isForeign);
  // What a backend starts with, and what a stack only looks up, is expected to be there.
  const expected = new Set(
    [...baselineOf(live.declarations), ...own.filter(({ isForeign }) => isForeign)].map(({ id }) => id),
  );
  const isAccepted = ({ declaration: { kind, id }, label }: Item): boolean =>
    expected.has(id) ||
    ignored.some((pattern) => matchesPattern(pattern.toLowerCase(), `${kind.name}:${label}`.toLowerCase()));

  const references = live.declarations.map((each) => ({ ...each, isForeign: true }));
  const pairs = pairObjects([...managed, ...references], live.declarations, ESTATE_KINDS);
  const accepted = new Set(
    pairs.flatMap(({ before, after }) => (!before && after && isAccepted(after) ? after.declaration : [])),
  );
  const names = new Map(live.declarations.map(({ id, values }) => [id, values.name]));
  const objects = pairs
    .filter(({ after }) => !after || !accepted.has(after.declaration))
    .flatMap((pair) => strayOf(pair, names));

  const byId = new Map(live.declarations.map((each) => [each.id, each.values]));
  const asKept = (each: Declaration): Declaration => {
    const kept = each.keeps?.map((field) => [field, byId.get(each.id)?.[field]]) ?? [];
    return kept.length > 0 ? { ...each, values: { ...each.values, ...Object.fromEntries(kept) } } : each;
  };
  // The backend knows what an object that is only referred to is called.
  const isOwn = ({ isForeign, id }: Declaration): boolean => !isForeign || !byId.has(id);
  const declarations = [
    ...own.filter(isOwn).map(asKept),
    ...accepted,
    ...live.declarations.filter(({ id }) => isTenancyId(id)),
  ];
  // No stand-in equals an OCID of the backend.
  const doubts = declared.doubts?.map((doubt) => ({ ...doubt, hasStandIn: false }));
  const { verdict, changes } = review({ ...declared, declarations, doubts, isWhole: true, isEstate: true }, live, now);
  const rollouts = unfinished.map(({ stack, waitsFor, startedBy, timeStarted }) => ({
    stack,
    waitsFor,
    startedBy,
    timeStarted,
  }));
  return { hasDrift: objects.length + changes.length + rollouts.length > 0, verdict, changes, objects, rollouts };
}
