import { createHash, type KeyObject, verify } from 'node:crypto';
import { parseJsonObject } from '../json';
import { requestOcid } from '../requests/content';
import { ChainCheck } from './check-chain';
import { checkDecision } from './check-decision';
import { Flaw, type Place } from './flaw';
import * as format from './format';
import { KeyRing, type Pins } from './keys';
import { parseLine } from './line-shape';
import { type Chunks, linesOf } from './lines';
import { type ChainSummary, shortfallsOf } from './shortfalls';

export type Decision = Pick<format.DecisionLine, 'action' | 'method' | 'counts' | 'userId' | 'userName' | 'time'> &
  Pick<format.PetitionLine, 'subject'> & { readonly petition: number };

/** What a file that is not invalid shows. */
export interface Findings {
  readonly verdict: 'complete' | 'incomplete';
  readonly timeExported: string;
  readonly request: Omit<format.RequestLine, 'type' | 'content'>;
  readonly decisions: readonly Decision[];
  readonly chains: readonly ChainSummary[];
  readonly keys: KeyRing['keys'];
  readonly shortfalls: readonly string[];
}

export type Verdict = Findings | { readonly verdict: 'invalid'; readonly flaw: Place & { readonly message: string } };

interface Petition extends format.PetitionLine, Place {
  /** What stands for each user who approved. A signature does not name its user, so one key counts once. */
  readonly approvers: Map<string, string>;
}

type Type = format.Line['type'] | 'record';

const AFTER_PETITIONS: readonly Type[] = ['history', 'holder', 'chain', 'end'];
const IN_CHAIN: readonly Type[] = ['record', 'key', 'signature', 'chain', 'end'];
/** The types of line that may follow each. */
const FOLLOWERS: Record<Type, readonly Type[]> = {
  header: ['request'],
  request: ['petition'],
  petition: ['petition', 'decision', ...AFTER_PETITIONS],
  decision: ['petition', 'decision', ...AFTER_PETITIONS],
  history: AFTER_PETITIONS,
  holder: ['holder', 'chain', 'end'],
  chain: IN_CHAIN,
  record: IN_CHAIN,
  key: IN_CHAIN,
  signature: IN_CHAIN,
  end: [],
};

function checkFormat(source: string): void {
  const { format: name, version } = parseJsonObject(source) ?? {};
  if (name !== format.FORMAT) throw new Flaw('this is not the first line of an evidence file');
  if (version !== format.FORMAT_VERSION)
    throw new Flaw(`this release reads version ${format.FORMAT_VERSION} of the format, and the file is of another`);
}

/** Takes a file line by line. `FOLLOWERS` makes sure that each field is set before a line needs it. */
class Verifier {
  number = 0;
  chain?: ChainCheck;
  private latest?: Type;
  private readonly digest = createHash('sha256');
  private backend!: { readonly key: KeyObject; readonly time: string };
  private request!: format.RequestLine;
  private readonly petitions: Petition[] = [];
  private readonly decisions: Decision[] = [];
  private readonly signatures = new Set<string>();
  private historyLength = 0;
  private readonly holders: format.HolderLine[] = [];
  private readonly chains = new Map<string, ChainSummary>();

  constructor(private readonly ring: KeyRing) {}

  take(written: string): void {
    this.number++;
    const source = written.trim();
    if (source === '') return;
    if (!this.latest) checkFormat(source);
    if (this.latest === 'end') throw new Flaw('the file goes on after its end');
    const line = source.startsWith(format.RECORD_START) ? undefined : parseLine(source);
    const type = line?.type ?? 'record';
    if (!(this.latest ? FOLLOWERS[this.latest] : ['header']).includes(type))
      throw new Flaw(`a line of type ${type} cannot stand here`);
    this.latest = type;
    if (line) this.check(line, source);
    else this.chain?.addRecord(source, this.number);
    if (type !== 'end') this.digest.update(source).update('\n');
  }

  finish(): Findings {
    if (!this.latest) throw new Flaw('the file is empty');
    if (this.latest !== 'end')
      throw new Flaw('the file is cut off: its last line, which the backend signs, is missing');
    const { id, name, resourceName, state, isFinished } = this.request;
    const chains = [...this.chains.values()];
    const shortfalls = shortfallsOf(this.request, this.holders, chains);
    return {
      verdict: shortfalls.length > 0 ? 'incomplete' : 'complete',
      timeExported: this.backend.time,
      request: { id, name, resourceName, state, isFinished },
      ...{ decisions: this.decisions, chains, keys: this.ring.keys, shortfalls },
    };
  }

  private check(line: format.Line, source: string): void {
    switch (line.type) {
      case 'header':
        this.backend = { key: this.ring.admit('backend', line.publicKey, line.tenancyId), time: line.time };
        return;
      case 'request':
        if (requestOcid(line.content) !== line.id) throw new Flaw("the request's OCID is not the hash of its content");
        this.request = line;
        return;
      case 'petition':
        if (line.number !== this.petitions.length + 1) throw new Flaw('a petition is missing or out of order');
        return void this.petitions.push({ ...line, line: this.number, approvers: new Map() });
      case 'decision':
        return this.addDecision(line);
      case 'history':
        if (line.number !== ++this.historyLength)
          throw new Flaw(`step ${this.historyLength} of the history is missing`);
        return;
      case 'holder':
        return void this.holders.push(line);
      case 'chain':
        this.finishChain();
        if (this.chains.has(line.id)) throw new Flaw('the chain is there twice', { chain: line.id });
        this.chain = new ChainCheck(line, this.request.id);
        return;
      case 'key':
        if (this.chain) this.chain.key = this.ring.admit('node', line.publicKey, this.chain.declared.nodeName);
        return;
      case 'signature':
        return this.chain?.addSignature(line);
      case 'end':
        return this.end(line, source);
    }
  }

  private addDecision(line: format.DecisionLine): void {
    const petition = this.petitions.at(-1) as Petition;
    const fingerprint = checkDecision(line, petition, this.request.id, this.ring);
    const { action, method, counts, userId, userName, time, proof } = line;
    const signed = proof && `${fingerprint}\n${proof.signedText}`;
    if (signed && this.signatures.has(signed)) throw new Flaw('this signature has been used above');
    if (signed) this.signatures.add(signed);
    if (counts && action === 'approve' && method !== 'automatic' && userId !== undefined)
      petition.approvers.set(userId, fingerprint ?? userId);
    const about = { petition: petition.number, subject: petition.subject };
    this.decisions.push({ ...about, action, method, counts, userId, userName, time });
  }

  private finishChain(): void {
    if (this.chain) this.chains.set(this.chain.declared.id, this.chain.finish());
    this.chain = undefined;
  }

  private end(line: format.EndLine, source: string): void {
    this.finishChain();
    for (const { outcome, required, line, approvers } of this.petitions) {
      const given = new Set(approvers.values()).size;
      if (outcome === 'APPROVED' && given < required)
        throw new Flaw(`the petition has ${given} of the ${required} approvals that it took`, { line });
    }
    const [sha256, signature] = [this.digest.digest('hex'), Buffer.from(line.signature, 'base64')];
    const isSigned = verify(null, format.signedTextOfFile(sha256), this.backend.key, signature);
    if (!isSigned || source !== format.endLine(sha256, signature))
      throw new Flaw('the file is not what the backend signed: a line was changed, dropped or added');
  }
}

/** Stops at the first flaw. It holds one line at a time, and of the records nothing else. */
export async function verifyEvidence(chunks: Chunks, pins: Pins = {}): Promise<Verdict> {
  const verifier = new Verifier(new KeyRing(pins));
  try {
    for await (const lines of linesOf(chunks)) for (const line of lines) verifier.take(line);
    return verifier.finish();
  } catch (error) {
    if (!(error instanceof Flaw)) throw error;
    const place = { line: verifier.number, ...verifier.chain?.next, ...error.place };
    return { verdict: 'invalid', flaw: { ...place, message: error.message } };
  }
}
