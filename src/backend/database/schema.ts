import type { Kysely } from 'kysely';

/** A row of any table that `Table` manages: the whole record as JSON, and beside it the columns that queries need. */
export type ObjectRow = { id: string; document: string } & Record<string, string | null>;

export type ObjectTableName =
  | 'compartments'
  | 'users'
  | 'user_groups'
  | 'memberships'
  | 'api_keys'
  | 'policies'
  | 'operators'
  | 'resources'
  | 'controls'
  | 'assignments'
  | 'log_groups'
  | 'logs'
  | 'work_requests'
  | 'access_requests'
  | 'request_entries'
  | 'request_operators'
  | 'request_signatures';

export interface Schema extends Record<ObjectTableName, ObjectRow> {
  tenancy: { singleton: number; id: string; vendor_id: string; iam_revision: number };
  retry_tokens: {
    caller_id: string;
    token: string;
    request_digest: string;
    object_id: string | null;
    /** Null once the object has been removed. */
    reply: string | null;
    created_at: string;
  };
}

export type Database = Kysely<Schema>;
