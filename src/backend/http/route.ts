import type { CompartmentTree } from '../../model/compartment-tree';
import type { Caller } from '../auth/callers';
import type { Gate } from '../auth/gate';
import type { Database } from '../database/schema';

/** An authenticated request. For anything but a GET, `database` is a transaction that no other write overlaps. */
export interface Call {
  readonly database: Database;
  readonly now: Date;
  readonly caller: Caller;
  readonly gate: Gate;
  readonly tenancyId: string;
  readonly tree: CompartmentTree;
  readonly params: Readonly<Record<string, string>>;
  readonly query: Readonly<Record<string, string>>;
  readonly body: unknown;
  readonly ifMatch?: string;
}

export interface Reply {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: unknown;
  /** The object that a retry of this request is about. */
  readonly objectId?: string;
}

export interface Route {
  readonly method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  readonly path: string;
  /** Oracle's name for it, which policies can test as `request.operation`. */
  readonly operation: string;
  handle(call: Call): Promise<Reply>;
}
