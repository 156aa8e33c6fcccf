import type { InputOf, RecordOf, Values } from '../../model/fields';
import type { Kind } from '../../model/kinds/kind';
import type { Blocker } from '../../model/removals';
import type { Permission } from '../../policy/permissions';
import type { Target } from '../../policy/request';
import type { Need } from '../auth/gate';
import type { Stored, Table } from '../database/table';
import type { Call, Viewer } from '../http/route';

export type Access = 'list' | 'get' | 'create' | 'update' | 'delete' | 'move';

export type RecordFor<K extends Kind> = RecordOf<K['fields']> & Stored;

/** A new record before its kind has added the fields that only it knows. */
export type Draft<K extends Kind> = InputOf<K['fields']> &
  Pick<Stored, 'createdAt' | 'revision'> & {
    readonly lifecycleState: 'ACTIVE';
    readonly compartmentId: string;
    readonly timeCreated: string;
  };

/** How the backend keeps one kind of object. The standard routes do the rest. */
export interface Collection<K extends Kind = Kind, T extends Stored = Stored> {
  readonly kind: K;
  readonly table: Table<T>;
  /** Whether a removed object can still be read and listed. */
  readonly showsRemoved?: true;
  /** Where Oracle does not name an operation after its verb and kind. */
  readonly operations?: Readonly<Partial<Record<Access, string>>>;
  /** What an access takes. `record` is absent for a list, and for an object that does not exist. */
  need(access: Access, record?: T): Need;
  /** What conditions can see of an object, beyond its compartment and tags. */
  variables?(call: Viewer, record: T): Promise<Target['variables']> | Target['variables'];
  /** Completes a new record. It runs before authorization, so it must not refuse anything. */
  create(call: Call, draft: Draft<K>): Promise<T> | T;
  /** Applies the kind's rules to a record about to be saved, and may adjust it. */
  check?(call: Call, record: T, previous?: T): Promise<T>;
  /** The objects that keep it from being removed. */
  blockers?(call: Call, record: T): Promise<Blocker[]>;
  /** Refuses the removal for another reason, or returns the record with what is to be remembered about it. */
  checkRemoval?(call: Call, record: T): Promise<T>;
  /** Keeps other records in step after any write. */
  afterSave?(call: Call, record: T, previous?: T): Promise<void>;
  /** Fields that are worked out when the object is read. */
  derive?(call: Call, record: T, view?: 'summary'): Values;
}

export function needsFrom(table: Readonly<Partial<Record<Access, readonly Permission[]>>>): (access: Access) => Need {
  return (access) => ({ permissions: table[access] ?? [] });
}
