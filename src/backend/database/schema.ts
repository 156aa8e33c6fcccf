import type { Kysely } from 'kysely';
import type { Delivery } from '../../model/delivery';
import type { LeaseRow, LogRow } from '../jobs/tables';
import type { RolloutTables } from '../rollouts/tables';
import type { StateVersionRow } from '../states/tables';
import type { ConsoleTables } from '../console/tables';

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
  | 'custom_actions'
  | 'assignments'
  | 'log_groups'
  | 'logs'
  | 'topics'
  | 'subscriptions'
  | 'event_rules'
  | 'work_requests'
  | 'terraform_states'
  | 'stacks'
  | 'stack_versions'
  | 'jobs'
  | 'access_requests'
  | 'request_entries'
  | 'request_operators'
  | 'request_signatures'
  | 'nodes'
  | 'node_holdings'
  | 'validations'
  | 'audit_chains';

/** A row of a table that only grows. Ids sort in the order of writing. */
export interface JournalRow {
  id: string;
  compartment_id: string;
  created_at: string;
}

export interface EventRow extends JournalRow {
  /** For a move, the compartment that the object left. */
  former_compartment_id: string | null;
  document: string;
}

/** One message for one receiver. */
export interface DeliveryRow extends JournalRow {
  state: Delivery['state'];
  /** The subscription or control that asked for it. */
  source_id: string;
  protocol: string;
  /** A mail address in lower case, or the subscription of a webhook. Each is sent one message at a time. */
  receiver: string;
  /** Without its secret parts. */
  endpoint: string;
  message_id: string;
  event_type: string | null;
  /** Null once it can no longer be sent. */
  message: string | null;
  attempts: number;
  /** Empty for at once, whichever replica's clock is asked. */
  due_at: string;
  /** Until then, one process is sending it. */
  leased_until: string;
  last_attempt_at: string | null;
  problem: string | null;
}

export interface RecordRow {
  chain_id: string;
  position: number;
  kind: string;
  /** The exact JSON text that was hashed. */
  record: string;
  /** Set on the last record of each upload, with the id of the node's key. */
  signature?: string | null;
  key_id?: string | null;
}

export interface Schema extends Record<ObjectTableName, ObjectRow>, ConsoleTables, RolloutTables {
  audit_records: RecordRow;
  /** The columns that are named outside compiled searches. PostgreSQL's driver gives a bigint as text. */
  log_entries: { id: number | string; log_id: string; ingested: number };
  events: EventRow;
  evidence_key: { private_key: string };
  /** PostgreSQL's driver gives a bigint as text. */
  resource_signals: { resource_id: string; revision: number | string };
  deliveries: DeliveryRow;
  state_versions: StateVersionRow;
  stack_files: { id: string; content: string };
  job_leases: LeaseRow;
  job_logs: LogRow;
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
