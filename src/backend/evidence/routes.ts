import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import { OPCTL_SERVICE } from '../../model/api';
import { EVIDENCE_KEYS_PATH, type ListedKey, visitPath } from '../../model/evidence/api';
import { sha256Fingerprint } from '../../model/evidence/keys';
import { readPublicKey } from '../../model/keys';
import type { Database } from '../database/schema';
import { DELETED } from '../database/table';
import { pageOfTable, pageReply, readPaging } from '../http/paging';
import type { Call, Reply, Route } from '../http/route';
import { streamReply } from '../http/streams';
import { apiKeys } from '../identity/tables';
import { type Node, nodes } from '../nodes/tables';
import { openKeptDossier, READING } from './dossier';
import { evidenceFile } from './export';

async function backendKey(database: Database): Promise<KeyObject> {
  const row = await database.selectFrom('evidence_key').select('private_key').executeTakeFirstOrThrow();
  return createPrivateKey(row.private_key);
}

async function exportEvidence(call: Call): Promise<Reply> {
  const dossier = await openKeptDossier(call);
  const file = evidenceFile(dossier, call.tenancyId, await backendKey(call.database));
  return streamReply('application/jsonl', file, {
    'content-disposition': `attachment; filename="${dossier.request.requestId}.jsonl"`,
  });
}

async function keysOf(database: Database, { id, name: owner, resourceName }: Node): Promise<ListedKey[]> {
  const keys = await apiKeys.find(database, { userId: id }, { includesRemoved: true });
  return keys.map(({ keyValue, lifecycleState }) => ({
    ...{ role: 'node', fingerprint: sha256Fingerprint(readPublicKey(keyValue)), owner, resourceName },
    isCurrent: lifecycleState !== DELETED,
  }));
}

/** The backend's key, then those of the nodes whose evidence the caller may export. `limit` counts nodes. */
async function listKeys(call: Call): Promise<Reply> {
  const { database, gate, tree, tenancyId: owner } = call;
  const visible = tree.all().flatMap(({ id }) => (gate.allows(READING, { compartmentId: id }) ? [id] : []));
  gate.require({ permissions: [READING] }, { compartmentId: visible[0] ?? owner });
  const paging = readPaging(call, OPCTL_SERVICE);
  const page = await pageOfTable(call, nodes, {
    ...{ ...paging, where: {}, includesRemoved: true },
    narrow: (query) => query.where('compartment_id', 'in', visible),
  });
  const fingerprint = sha256Fingerprint(createPublicKey(await backendKey(database)));
  const items: ListedKey[] = paging.after ? [] : [{ role: 'backend', fingerprint, owner, isCurrent: true }];
  for (const node of page.items) items.push(...(await keysOf(database, node)));
  return pageReply(OPCTL_SERVICE, { items, next: page.next });
}

export const evidenceRoutes: Route[] = [
  { method: 'GET', path: visitPath(':id', 'evidence'), operation: 'ExportEvidence', handle: exportEvidence },
  { method: 'GET', path: EVIDENCE_KEYS_PATH, operation: 'ListEvidenceKeys', handle: listKeys },
];
