import type { CompartmentTree } from '../../model/compartment-tree';
import type { Signable } from '../../model/signing';
import type { Caller } from '../auth/callers';
import type { Gate } from '../auth/gate';
import type { Signers } from '../auth/signers';
import type { ApiError } from './errors';
import type { Moment, Services } from './services';

/** An HTTP request as it arrived. */
export interface Incoming extends Signable {
  /** Its `opc-request-id`. */
  readonly id: string;
  readonly ip: string;
  /** The backend's URL as the caller used it. */
  readonly origin: string;
  readonly params: unknown;
  readonly query: unknown;
  readonly body: Buffer;
}

/** An authenticated request. Anything but a GET runs as a write, unless its route `onlyReads`. */
export interface Call extends Moment {
  readonly caller: Caller;
  /** The API key that signed it, or that asked for its session's link. Empty if there is neither. */
  readonly keyId: string;
  readonly incoming: Incoming;
  readonly gate: Gate;
  readonly tenancyId: string;
  readonly tree: CompartmentTree;
  readonly params: Readonly<Record<string, string>>;
  readonly query: Readonly<Record<string, string>>;
  readonly body: unknown;
  readonly ifMatch?: string;
}

/** The part of a call that decides what its caller may see. */
export type Viewer = Pick<Call, keyof Moment | 'caller' | 'tenancyId' | 'tree'>;

export interface Reply {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: unknown;
  /** The object that a retry of this request is about. */
  readonly objectId?: string;
  /** Not to be kept for a retry, which then runs again. */
  readonly isSecret?: true;
  /** The answer, where what the write has recorded must be committed all the same. */
  readonly refusal?: ApiError;
}

export interface Route {
  readonly method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  readonly path: string;
  /** Oracle's name for it, which policies can test as `request.operation`. */
  readonly operation: string;
  /** The one type of caller that it serves. Default: `user`. */
  readonly audience?: Caller['type'] | 'anyone';
  /** Set on a write that cannot bear on other open requests, so that they need not be checked again. */
  readonly keepsTerms?: true;
  /** Set on a POST that changes nothing. It runs as a GET does: without the write lock, and anew at each retry. */
  readonly onlyReads?: true;
  /** In bytes. Default: `LARGEST_REQUEST_BODY`. */
  readonly largestBody?: number;
  /** A query parameter that may be given several times. Its values are joined with commas. */
  readonly repeatedParameter?: string;
  /** Leaves the body unparsed, in `incoming`. */
  readonly takesBytes?: true;
  /** For a caller who has no key yet: stands in for the signature, and throws unless the request proves who it is. */
  identify?(incoming: Incoming, moment: Moment): Promise<Caller>;
  /** For a route that accepts other keys than the live ones. */
  signers?(usual: Signers, moment: Pick<Moment, 'database' | 'now'>): Signers;
  /** Waits, or does slow work, once authenticated and before any transaction. The caller is then looked up anew. */
  hold?(call: Call, services: Services): Promise<void>;
  handle(call: Call): Promise<Reply>;
}
