import type { Bytes } from './bytes';

/** The first record of a chain. A chain is what one node saw of one account, and a grant has one account at a time. */
export interface Opening {
  readonly kind: 'open';
  readonly format: 1;
  readonly nodeId: string;
  readonly nodeName: string;
  readonly hostname: string;
  readonly layer: string;
  readonly accessRequestId: string;
  /** The operator's id in the request, which is also the id of the grant. */
  readonly operatorId: string;
  readonly account: string;
  readonly uid: number;
}

/** What the kernel numbers. */
interface FromKernel {
  /** The event's number in the node's own audit log. Absent where the agent had to infer the event. */
  readonly serial?: number;
  /** One for each SSH connection, and for each privileged command. */
  readonly session: number;
  readonly pid: number;
}

/** An SSH connection. A logout without a `serial` is a connection that was cut off. */
export interface Visit extends FromKernel {
  readonly kind: 'login' | 'logout';
}

/** One `execve`. */
export interface Command extends FromKernel {
  readonly kind: 'command';
  readonly parent: number;
  readonly user: string;
  readonly effectiveUser: string;
  /** As in `pts0`. */
  readonly terminal?: string;
  readonly folder: Bytes;
  /** The path that was asked for, which for a script is not the `program`. */
  readonly file: Bytes;
  /** What the process runs afterwards. */
  readonly program: Bytes;
  /** Empty if it failed: the kernel then keeps none. */
  readonly arguments: readonly Bytes[];
  /** Why it failed, as in `ENOENT`. */
  readonly error?: string;
}

/** A command that the operator asked the agent to run with more rights. */
export interface Privileged {
  readonly kind: 'privileged';
  readonly folder: Bytes;
  readonly arguments: readonly Bytes[];
  readonly refusal?: string;
}

/** A file transfer, as seen from the node. It follows the command that does it, unless it was refused. */
export interface Transfer {
  readonly kind: 'transfer';
  readonly session: number;
  readonly protocol: 'scp' | 'rsync' | 'sftp';
  readonly direction?: 'in' | 'out';
  readonly paths: readonly Bytes[];
  readonly refusal?: string;
}

/** A shell or command whose input or output is recorded. It comes again whenever its terminal changes size. */
export interface Stream {
  readonly kind: 'stream';
  /** Its number in the chain. One connection can carry several. */
  readonly stream: number;
  readonly session: number;
  /** Absent for piped input. */
  readonly terminal?: { readonly columns: number; readonly rows: number };
}

export interface Keystrokes {
  readonly kind: 'input';
  readonly stream: number;
  /** Absent if it was typed at a password prompt. */
  readonly data?: Bytes;
}

export interface Output {
  readonly kind: 'output';
  readonly stream: number;
  readonly data: Bytes;
}

/** Records may be missing here. */
export interface Gap {
  readonly kind: 'gap';
  readonly why: string;
}

/** The last record of a chain. */
export interface Seal {
  readonly kind: 'seal';
  /** Why the access ended. */
  readonly why: string;
}

export type Happening = Opening | Visit | Command | Privileged | Transfer | Stream | Keystrokes | Output | Gap | Seal;

/** A record's hash is the SHA-256 of its JSON text, so each covers all before it. */
export interface Link {
  /** 32 hex digits. */
  readonly chain: string;
  /** From 1. */
  readonly position: number;
  /** The hash of the record before, or empty. */
  readonly previous: string;
  /** By the node's clock. The kernel's records and the agent's arrive apart, so times need not be in order. */
  readonly time: string;
}

export type AuditRecord = Link & Happening;

/** Records that follow each other in one chain. */
export interface Run {
  readonly records: readonly AuditRecord[];
  /** The node's, over `signedTextOf` the last record, in base64. */
  readonly signature: string;
  /** Says whose records are missing, if the backend has to refuse a chain that it does not know. */
  readonly accessRequestId?: string;
}

export interface Upload {
  readonly runs: readonly Run[];
}

export interface Receipt {
  /** The chains of which nothing in the upload was stored. The rest is stored, now or earlier. */
  readonly refused: readonly { readonly chain: string; readonly why: string }[];
}

/** Linux lets one command have 6 MiB of arguments. */
export const LARGEST_UPLOAD_BYTES = 16 * 2 ** 20;
export const MOST_RECORDS_IN_UPLOAD = 1000;
/** For reports and evidence, counted from the end of the request. Logs have their own retention. */
export const RECORD_RETENTION_DAYS = 366;
