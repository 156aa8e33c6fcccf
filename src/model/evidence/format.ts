import type { HistoryEntry } from '../kinds/access-request';
import type { Petition } from '../requests/request';

export const FORMAT = 'opctl-evidence';
export const FORMAT_VERSION = 1;
/** In characters. A record fits in an upload of half as many bytes. */
export const LONGEST_LINE = 32 * 2 ** 20;

export interface HeaderLine {
  readonly type: 'header';
  readonly format: typeof FORMAT;
  readonly version: number;
  readonly tenancyId: string;
  readonly time: string;
  /** The backend's, in PEM form. */
  readonly publicKey: string;
}

export interface RequestLine {
  readonly type: 'request';
  readonly id: string;
  readonly name: string;
  readonly resourceName: string;
  readonly state: string;
  /** Whether it has ended, and no node still holds it. */
  readonly isFinished: boolean;
  /** The exact JSON text that `id` is a hash of. */
  readonly content: string;
}

export interface PetitionLine extends Pick<Petition, 'subject' | 'seconds' | 'reason' | 'outcome' | 'required'> {
  readonly type: 'petition';
  /** From 1. It is the `decisionId` of the API. */
  readonly number: number;
  readonly time: string;
  readonly operatorId: string;
  readonly controlId?: string;
  readonly controlName?: string;
}

/** An approver's HTTP request, as far as it was signed. */
export interface Proof {
  readonly keyId: string;
  readonly publicKey: string;
  readonly keyCreatedBy?: string;
  readonly keyCreatorName?: string;
  readonly signedText: string;
  /** In base64, as is the signature. */
  readonly body: string;
  readonly signature: string;
}

/** About the petition above it. */
export interface DecisionLine {
  readonly type: 'decision';
  readonly action: 'approve' | 'reject';
  /** Only `key` has a proof. The others rest on the backend's word. */
  readonly method: 'key' | 'session' | 'automatic';
  /** For a `session`, which is one of the console's: how its user had signed in. */
  readonly signIn?: 'link' | 'oidc';
  /** False for one that its user replaced, or that lost its force before the petition was decided. */
  readonly counts: boolean;
  readonly userId?: string;
  readonly userName?: string;
  readonly time?: string;
  readonly comment?: string;
  readonly proof?: Proof;
}

export interface HistoryLine extends HistoryEntry {
  readonly type: 'history';
  readonly number: number;
}

/** A node that was given an operator's grant. */
export interface HolderLine {
  readonly type: 'holder';
  readonly nodeId: string;
  readonly nodeName: string;
  readonly operatorId: string;
  /** The last that the node reported. */
  readonly account?: string;
  /** Those that the node has said it began. */
  readonly chains?: readonly string[];
}

export interface ChainLine extends Required<Omit<HolderLine, 'type' | 'chains'>> {
  readonly type: 'chain';
  readonly id: string;
  readonly length: number;
  readonly refusal?: string;
}

/** The node's key for the signatures that follow in this chain. */
export interface KeyLine {
  readonly type: 'key';
  readonly keyId: string;
  readonly publicKey: string;
}

/** The node's, over the record before it. */
export interface SignatureLine {
  readonly type: 'signature';
  readonly position: number;
  readonly signature: string;
}

/** The backend's signature over all lines before it. */
export interface EndLine {
  readonly type: 'end';
  readonly sha256: string;
  readonly signature: string;
}

/** Every line but a record's. */
export type Line =
  | HeaderLine
  | RequestLine
  | PetitionLine
  | DecisionLine
  | HistoryLine
  | HolderLine
  | ChainLine
  | KeyLine
  | SignatureLine
  | EndLine;

export const RECORD_START = '{"type":"record",';
const BEFORE_RECORD = /^\{"type":"record","hash":"([0-9a-f]{64})","record":/;

/** The record's text goes in as it is, so that a verifier can hash it without writing JSON itself. */
export function recordLine(hash: string, text: string): string {
  return `${RECORD_START}"hash":"${hash}","record":${text}}`;
}

export function readRecordLine(line: string): { hash: string; text: string } | undefined {
  const [start, hash] = BEFORE_RECORD.exec(line) ?? [];
  return start && hash && line.endsWith('}') ? { hash, text: line.slice(start.length, -1) } : undefined;
}

export function endLine(sha256: string, signature: Buffer): string {
  return JSON.stringify({ type: 'end', sha256, signature: signature.toString('base64') } satisfies EndLine);
}

export function signedTextOfFile(sha256: string): Buffer {
  return Buffer.from(`${FORMAT}-${FORMAT_VERSION} ${sha256}`);
}
