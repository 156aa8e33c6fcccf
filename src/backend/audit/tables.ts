import type { Head } from '../../model/audit/chain';
import type { Opening } from '../../model/audit/records';
import { type Stored, Table } from '../database/table';

/** One node's records of one account. The records themselves are the rows of `audit_records`. */
export interface Chain extends Stored {
  readonly accessRequestId: string;
  readonly resourceId: string;
  readonly resourceName: string;
  /** The control that let the operator in. Absent for the built-in default. */
  readonly controlId?: string;
  /** The other control that decided the request, if that was during an unfinished deploy. */
  readonly formerControlId?: string;
  readonly opening: Opening;
  readonly head: Head;
  /** How many of its records say that others may be missing. */
  readonly gaps: number;
  /** Why records that its node sent were not stored. The node keeps those. */
  readonly refusal?: string;
  /** When its records are next considered for removal. After that removal its state is `DELETED`. */
  readonly keptUntil?: string;
}

export const chains = new Table<Chain>('audit_chains', 'id', ['accessRequestId', 'keptUntil']);
