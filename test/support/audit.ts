import { randomBytes } from 'node:crypto';
import { openDatabase } from '../../src/backend/database/open';
import { emptyHead, headAfter, nextRecord, signHead } from '../../src/model/audit/chain';
import { MOST_RECORDS_IN_UPLOAD } from '../../src/model/audit/records';
import { LINK_PATHS } from '../../src/model/nodes/link';

/** All that a backend holds of a request, chain after chain. */
export async function storedRecords(backend, { id }) {
  const database = await openDatabase(backend.database);
  const rows = await database
    .selectFrom('audit_records')
    .innerJoin('audit_chains', 'audit_chains.id', 'chain_id')
    .select('record')
    .where('access_request_id', '=', id)
    .orderBy('created_at')
    .orderBy('chain_id')
    .orderBy('position')
    .execute()
    .finally(() => database.destroy());
  return rows.map(({ record }) => JSON.parse(record));
}

let serial = 0;

export const login = (session = 1) => ({ kind: 'login', serial: ++serial, session, pid: 100 });
export const logout = (session = 1) => ({ ...login(session), kind: 'logout' });
export const seal = (why = 'Closed by the operator') => ({ kind: 'seal', why });
export const command = (words, more) => ({
  ...{ kind: 'command', serial: ++serial, session: 1, pid: 1000 + serial, parent: 100 },
  ...{ user: 'opctl-test', effectiveUser: 'opctl-test', terminal: 'pts0', folder: '/home/operator' },
  ...{ file: `/usr/bin/${words[0]}`, program: `/usr/bin/${words[0]}`, arguments: words, ...more },
});

export const runOf = (node, records) => ({ records, signature: signHead(headAfter(records.at(-1)), node.privateKey) });
export const upload = async (node, ...runs) =>
  (await node.client.request({ method: 'POST', path: LINK_PATHS.records, body: { runs } })).body;

/** What an agent would record of a grant, for a node from `enrolled` whose report has been answered with that grant. */
export function chainOf(node, grant) {
  let head = emptyHead(randomBytes(16).toString('hex'));
  const unsent = [];
  const chain = {
    id: head.chain,
    /** Happenings may carry a `time`. */
    add(...happenings) {
      for (const { time = new Date().toISOString(), ...happening } of happenings) {
        unsent.push(nextRecord(head, time, happening));
        head = headAfter(unsent.at(-1));
      }
      return chain;
    },
    take: (most = Infinity) => unsent.splice(0, most),
    async send() {
      while (unsent.length > 0) {
        const { refused } = await upload(node, runOf(node, chain.take(MOST_RECORDS_IN_UPLOAD)));
        if (refused.length > 0) throw new Error(refused[0].why);
      }
      return chain;
    },
  };
  return chain.add({
    ...{ kind: 'open', format: 1, nodeId: node.id, nodeName: node.name, hostname: 'db1', layer: node.layer },
    ...{ accessRequestId: grant.accessRequestId, operatorId: grant.id, account: grant.account, uid: 70_000 },
  });
}
