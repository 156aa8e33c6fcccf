import { appendFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { ServiceError } from '../../client/client';
import { headAfter, signHead } from '../../model/audit/chain';
import type { AuditRecord, Receipt, Upload } from '../../model/audit/records';
import { LINK_PATHS } from '../../model/nodes/link';
import type { Connection } from '../connection';
import type { Entry } from '../spool/segments';

const ANSWER_MILLISECONDS = 20_000;
/** Each upload is a transaction at the backend, so a trickle of records is gathered for this long. */
const GATHERING_MILLISECONDS = 50;
const TRICKLE = 100;

/** Takes records to the backend, signed with the key that the node has now. */
export class Uploader {
  private sentAt = -Infinity;

  constructor(
    private readonly connection: Connection,
    /** Keeps what the backend will never take, which would otherwise hold up all that follows. */
    private readonly refusedFile: string,
    private readonly onRefusal: (chain: string, why: string) => void,
  ) {}

  async deliver(entries: readonly Entry[], signal: AbortSignal): Promise<void> {
    const wait = this.sentAt + GATHERING_MILLISECONDS - performance.now();
    if (wait > 0 && entries.length < TRICKLE) await sleep(wait);
    const byChain = new Map<string, { accessRequestId: string; records: AuditRecord[] }>();
    for (const { record, accessRequestId } of entries) {
      const run = byChain.get(record.chain) ?? { accessRequestId, records: [] };
      byChain.set(record.chain, run);
      run.records.push(record);
    }
    const runs = [...byChain.values()].map(({ accessRequestId, records }) => ({
      accessRequestId,
      records,
      signature: signHead(headAfter(records.at(-1) as AuditRecord), this.connection.privateKey),
    }));
    const { refused } = await this.send({ runs }, signal).catch((error: unknown): Receipt => {
      if (!(error instanceof ServiceError) || error.code !== 'InvalidParameter') throw error;
      return { refused: [...byChain.keys()].map((chain) => ({ chain, why: error.message })) };
    });
    for (const { chain, why } of refused) {
      const run = runs.find(({ records }) => records[0]?.chain === chain);
      appendFileSync(this.refusedFile, `${JSON.stringify({ why, ...run })}\n`, { mode: 0o600, flush: true });
      this.onRefusal(chain, why);
    }
  }

  private send(body: Upload, stopping: AbortSignal): Promise<Receipt> {
    this.sentAt = performance.now();
    return this.connection.call({ method: 'POST', path: LINK_PATHS.records, body }, ANSWER_MILLISECONDS, stopping);
  }
}
