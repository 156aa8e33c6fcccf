import { createHash, createPublicKey, type KeyObject, sign } from 'node:crypto';
import { hashOf } from '../../model/audit/chain';
import { endLine, FORMAT, FORMAT_VERSION, type Line, recordLine, signedTextOfFile } from '../../model/evidence/format';
import type { Chain } from '../audit/tables';
import type { Database } from '../database/schema';
import { apiKeys } from '../identity/tables';
import { chainLine, type Dossier, requestLine } from './dossier';
import { historyOf, rowsOf } from './pages';

const written = (line: Line): string => JSON.stringify(line);

/** Passes on what is stored without judging it, so that a damaged database shows in `verify`, with the place. */
async function* linesOfChain(database: Database, chain: Chain): AsyncGenerator<string> {
  yield written(chainLine(chain));
  let latestKeyId: string | undefined;
  for await (const { position, record, signature, key_id: keyId } of rowsOf(database, chain)) {
    if (keyId && keyId !== latestKeyId) {
      yield written({ type: 'key', keyId, publicKey: (await apiKeys.get(database, keyId))?.keyValue ?? '' });
      latestKeyId = keyId;
    }
    yield recordLine(hashOf(record), record);
    if (signature) yield written({ type: 'signature', position, signature });
  }
}

async function* linesOf(dossier: Dossier, tenancyId: string, key: KeyObject): AsyncGenerator<string> {
  const { database, time, request, hearings, holders, chains } = dossier;
  const publicKey = createPublicKey(key).export({ type: 'spki', format: 'pem' }).toString();
  yield written({ type: 'header', format: FORMAT, version: FORMAT_VERSION, tenancyId, time, publicKey });
  yield written(requestLine(request));
  yield* hearings.flatMap(({ petition, decisions }) => [petition, ...decisions]).map(written);
  let number = 0;
  for await (const entry of historyOf(database, request))
    yield written({ type: 'history', number: ++number, ...entry });
  yield* holders.map(written);
  for (const chain of chains) yield* linesOfChain(database, chain);
}

export async function* evidenceFile(dossier: Dossier, tenancyId: string, key: KeyObject): AsyncGenerator<string> {
  const digest = createHash('sha256');
  for await (const line of linesOf(dossier, tenancyId, key)) {
    digest.update(line).update('\n');
    yield `${line}\n`;
  }
  const sha256 = digest.digest('hex');
  yield `${endLine(sha256, sign(null, signedTextOfFile(sha256), key))}\n`;
}
