import type { KeyObject } from 'node:crypto';
import { emptyHead, hashOf, type Head, isSignedBy, sequenceProblem } from '../audit/chain';
import type { AuditRecord, Opening } from '../audit/records';
import { shapeProblem } from '../audit/shape';
import { parseJsonObject } from '../json';
import { Flaw, type Place } from './flaw';
import { type ChainLine, readRecordLine, type SignatureLine } from './format';
import type { ChainSummary } from './shortfalls';

/** Follows one chain through a file. */
export class ChainCheck {
  key?: KeyObject;
  private head: Head;
  private gaps = 0;
  private latestLine = 0;
  /** The first record that no signature covers yet. */
  private unsigned?: Place;

  constructor(
    readonly declared: ChainLine,
    private readonly requestId: string,
  ) {
    this.head = emptyHead(declared.id);
  }

  /** Where the next record belongs, while one is due. */
  get next(): Place {
    const { chain, position } = this.head;
    return { chain, position: position < this.declared.length ? position + 1 : undefined };
  }

  addRecord(source: string, line: number): void {
    const { head } = this;
    const place = { line, chain: head.chain, position: head.position + 1 };
    const { hash, text = '' } = readRecordLine(source) ?? {};
    if (hash !== hashOf(text)) throw new Flaw('the record does not match its hash: it was changed or cut off', place);
    const record = parseJsonObject(text) as unknown as AuditRecord;
    const malformed = shapeProblem(record);
    if (malformed) throw new Flaw(`the record is malformed: ${malformed}`, place);
    const problem = sequenceProblem(head, record) ?? (record.kind === 'open' && this.openingProblem(record));
    if (this.unsigned && record.position === place.position && record.previous !== head.hash) {
      const both = { ...place, line: this.latestLine, position: head.position, lastPosition: place.position };
      throw new Flaw('one of the two was changed: the second does not carry the hash of the first', both);
    }
    if (problem) throw new Flaw(`the record is not the one that belongs here: ${problem}`, place);
    if (record.position > this.declared.length) throw new Flaw('the chain is longer than it says', place);
    this.head = { chain: head.chain, position: record.position, hash, isSealed: record.kind === 'seal' };
    this.gaps += Number(record.kind === 'gap');
    this.unsigned ??= place;
    this.latestLine = line;
  }

  addSignature({ position, signature }: SignatureLine): void {
    if (position > this.head.position)
      throw new Flaw('the record is missing: a signature stands in its place', this.next);
    if (position < this.head.position || !this.unsigned)
      throw new Flaw('the signature is not the one that belongs here', { position });
    if (!this.key) throw new Flaw("the node's key is missing", this.stretch);
    if (!isSignedBy(this.head, signature, this.key))
      throw new Flaw('this is not what the node signed: a record was changed, dropped or moved', this.stretch);
    this.unsigned = undefined;
  }

  finish(): ChainSummary {
    const { id, nodeId, nodeName, operatorId, account, length, refusal } = this.declared;
    const { position, isSealed } = this.head;
    if (position < length) throw new Flaw(`the chain is cut off: it has ${position} of ${length} records`, this.next);
    if (this.unsigned) throw new Flaw("the node's signature is missing", this.stretch);
    return { id, nodeId, nodeName, operatorId, account, length, refusal, isSealed, gaps: this.gaps };
  }

  private get stretch(): Place {
    return { ...this.unsigned, lastPosition: this.head.position };
  }

  private openingProblem(opening: Opening): string | undefined {
    if (opening.accessRequestId !== this.requestId) return 'it opens a chain of another request';
    const names = ['nodeId', 'operatorId', 'account'] as const;
    const other = names.find((name) => opening[name] !== this.declared[name]);
    return other && `its ${other} is not the chain's`;
  }
}
