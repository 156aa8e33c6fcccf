import { hash } from 'node:crypto';
import type { Path } from '../../model/errors';
import type { DefinedTags, Values } from '../../model/fields';
import { type Kind, parentField, titleOf } from '../../model/kinds/kind';
import { foldDefinedTags } from '../../model/tags';
import { quote } from '../../model/text';
import type { Target } from '../../policy/request';
import { DELETED, type Stored, type Where } from '../database/table';
import { ApiError, conflict } from '../http/errors';
import type { Call, Viewer } from '../http/route';
import { recordWrite } from '../rollouts/record';
import type { Access, Collection } from './collection';

type View = 'whole' | 'summary';

export function fieldsOf(record: Stored): Values {
  return record as unknown as Values;
}

export async function targetOf<T extends Stored>(
  call: Viewer,
  collection: Collection<Kind, T>,
  record: T,
): Promise<Target> {
  const { compartmentId = call.tenancyId, definedTags } = record;
  return { compartmentId, definedTags, variables: await collection.variables?.(call, record) };
}

/** Loads an object for an access that IAM allows. `path` is the field that named it, if the URL did not. */
export async function loadFor<T extends Stored>(
  call: Call,
  collection: Collection<Kind, T>,
  access: Access,
  id: string = call.params.id ?? '',
  path?: Path,
): Promise<T> {
  const record = await collection.table.get(call.database, id);
  const parent = parentField(collection.kind) ?? '';
  const need = path ? { ...collection.need(access, record), path } : collection.need(access, record);
  if (!record) throw call.gate.missing(need);
  const target = await targetOf(call, collection, record);
  if (record.lifecycleState === DELETED && !collection.showsRemoved) throw call.gate.missing(need, target);
  if (call.params[parent] && call.params[parent] !== fieldsOf(record)[parent])
    throw call.gate.missing({ ...need, path: [parent] });
  call.gate.require(need, target);
  return record;
}

export function etagOf({ id, revision }: Stored): string {
  return hash('sha256', `${id} ${revision}`).slice(0, 32);
}

export function checkEtag({ ifMatch }: Call, record: Stored): void {
  if (ifMatch === undefined || ifMatch === '*' || ifMatch.replaceAll('"', '') === etagOf(record)) return;
  throw new ApiError(412, 'NoEtagMatch', 'The object has changed since the etag in if-match was read.');
}

export function checkNotRemoved(kind: Kind, record: Stored, path?: Path): void {
  if (record.lifecycleState === DELETED) throw conflict(`The ${titleOf(kind)} is DELETED, and can only be read.`, path);
}

export function checkCompartmentIsLive({ tree }: Call, compartmentId: string, field = 'compartmentId'): void {
  if (tree.get(compartmentId)?.isDeleted) throw conflict('The compartment is DELETED.', [field]);
}

/** Conditions trust defined tags, so adding, changing or removing one takes a permission in the tenancy itself. */
export function authorizeTagChanges(call: Call, before: DefinedTags | undefined, after: DefinedTags | undefined): void {
  const [old, current] = [foldDefinedTags(before), foldDefinedTags(after)];
  const changed = [...old.keys(), ...current.keys()].filter((tag) => old.get(tag) !== current.get(tag));
  for (const namespace of new Set(changed.map((tag) => tag.slice(0, tag.indexOf('.'))))) {
    call.gate.require(
      { permissions: ['TAG_NAMESPACE_USE'], wording: '"use tag-namespaces in tenancy"', path: ['definedTags'] },
      { compartmentId: call.tenancyId, variables: { 'target.tag-namespace.name': namespace } },
    );
  }
}

/** Refuses a record whose name another live one has, among those that `scope` selects. */
export async function checkNameIsFree<T extends Stored>(
  call: Call,
  { kind, table }: Collection<Kind, T>,
  record: T,
  scope: Where,
): Promise<void> {
  const name = String(record[table.nameField]);
  const namesakes = await table.find(call.database, { ...scope, [table.nameField]: name });
  const other = namesakes.find(({ id }) => id !== record.id);
  if (other) throw conflict(`The ${titleOf(kind)} ${quote(name)} already exists: ${other.id}.`, [table.nameField]);
}

/** Applies a kind's rules to a new or changed record, and stores it. */
export async function commit<T extends Stored>(
  call: Call,
  collection: Collection<Kind, T>,
  record: T,
  previous?: T,
): Promise<T> {
  authorizeTagChanges(call, previous?.definedTags, record.definedTags);
  const checked = (await collection.check?.(call, record, previous)) ?? record;
  const saved = await collection.table.save(call.database, checked);
  await recordWrite(call, collection, saved, previous);
  await collection.afterSave?.(call, saved, previous);
  return saved;
}

const blanks = new WeakMap<Kind, Record<View, Values>>();

/** A kind's fields without values. Filling in a copy is much quicker than growing an object key by key. */
function blankOf(kind: Kind, view: View): Values {
  const known = blanks.get(kind);
  if (known) return known[view];
  const fields = Object.entries(kind.fields);
  const blank = (shown: typeof fields): Values => Object.fromEntries(shown.map(([name]) => [name, undefined]));
  blanks.set(kind, { whole: blank(fields), summary: blank(fields.filter(([, field]) => !field.detail)) });
  return blankOf(kind, view);
}

/** The API's view of an object: the fields of its kind and nothing else that is stored with it. */
export function present(kind: Kind, values: Values, view: View = 'whole', derived: Values = {}): Values {
  const shown: Record<string, unknown> = { ...blankOf(kind, view) };
  for (const name in shown) shown[name] = name in derived ? derived[name] : values[name];
  return shown;
}

export function presentRecord<T extends Stored>(
  call: Call,
  collection: Collection<Kind, T>,
  record: T,
  view?: 'summary',
): Values {
  return present(collection.kind, fieldsOf(record), view, collection.derive?.(call, record, view));
}
