import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'kysely';
import { profileOf } from '../../src/agent/identity';
import { RECORD_COLUMNS } from '../../src/backend/audit/ingest';
import { insertRows } from '../../src/backend/database/bulk';
import { openDatabase } from '../../src/backend/database/open';
import type { Database, RecordRow } from '../../src/backend/database/schema';
import { isSqlite } from '../../src/backend/database/sqlite';
import { ENTRY_COLUMNS, type EntryRow } from '../../src/backend/logging/entries';
import { type RunningBackend, startBackend } from '../../src/backend/server';
import { Client } from '../../src/client/client';
import { loadProfile } from '../../src/client/profile';
import { updateEndpoints, writeFirstProfiles } from '../../src/local/first-profiles';
import { emptyHead, headAfter, nextRecord, signHead } from '../../src/model/audit/chain';
import type { Happening, Opening, Upload } from '../../src/model/audit/records';
import type { Values } from '../../src/model/fields';
import { generateApiKey } from '../../src/model/keys';
import { ACCESS_LOG_SOURCE } from '../../src/model/kinds/logging';
import { LINK_PATHS, type Orders } from '../../src/model/nodes/link';

const COMMANDS = ['ps -ef', 'ls -l /var/log', 'grep -i error /var/log/messages', 'df -h', 'tail -n 100 alert_DB1.log'];

async function post<Body = { id: string }>(client: Client, path: string, body: Values = {}): Promise<Body> {
  return (await client.request<Body>({ method: 'POST', path, body })).body;
}

/** A resource whose control has a log. */
async function loggedResource(admin: Client): Promise<string> {
  const common = { compartmentId: admin.profile.tenancy, resourceType: 'EXADATAINFRASTRUCTURE' };
  const { compartmentId } = common;
  const resource = await post(admin, '/opctl/v1/resources', { ...common, name: 'rack' });
  const control = await post(admin, '/20200630/operatorControls', {
    ...{ ...common, operatorControlName: 'DEFAULT_OPERATOR_CONTROL' },
    ...{ isFullyPreApproved: true, approverGroupsList: ['use_iam_policy'] },
  });
  await post(admin, '/20200531/logGroups', { compartmentId, displayName: 'audit' });
  const [group] = await admin.list<{ id: string }>('/20200531/logGroups', { compartmentId });
  const configuration = { source: { ...ACCESS_LOG_SOURCE, resource: control.id } };
  await post(admin, `/20200531/logGroups/${group?.id}/logs`, { displayName: 'log', logType: 'SERVICE', configuration });
  return resource.id;
}

/** A backend in this process, and a node that holds a grant, with no agent. */
export class LogRig {
  private head = emptyHead(randomBytes(16).toString('hex'));

  private constructor(
    private readonly backend: RunningBackend,
    private readonly database: Database,
    readonly admin: Client,
    private readonly node: Client,
    private readonly opening: Opening,
  ) {}

  static async start(folder: string, database: string): Promise<LogRig> {
    const [config, sshKey] = [join(folder, 'config'), join(folder, 'id')];
    const backend = await startBackend({
      ...{ listen: { host: '127.0.0.1', port: 0 }, database, log: console.error },
      keepCredentials: (credentials) => writeFirstProfiles(config, credentials),
    });
    updateEndpoints(config, Object.values(backend.tenancies), backend.url);
    const connect = (profile: string): Client => new Client(loadProfile({ config, profile }));
    const admin = connect('DEFAULT');
    const resourceId = await loggedResource(admin);
    execFileSync('ssh-keygen', ['-q', '-N', '', '-t', 'ed25519', '-f', sshKey]);
    const sshPublicKey = readFileSync(`${sshKey}.pub`, 'utf8').split(' ').slice(0, 2).join(' ');
    const asked = { resource: resourceId, actions: ['INFRA_DIAG'], reason: 'Bench', durationSeconds: 3600 };
    await post(connect('VENDOR'), '/opctl/v1/accessRequests', { ...asked, sshPublicKey });

    const { id: nodeId } = await post(admin, '/opctl/v1/nodes', { name: 'db1', resourceId, layer: 'host' });
    const { token } = await post<{ token: string }>(admin, `/opctl/v1/nodes/${nodeId}/actions/issueToken`);
    const { publicKey, privateKey } = generateApiKey();
    const node = new Client(profileOf({ tenancy: admin.profile.tenancy, nodeId, privateKey, endpoint: backend.url }));
    await post(node, LINK_PATHS.enrolment, { token, publicKey });
    const { turn } = (await node.request<Orders>({ method: 'GET', path: LINK_PATHS.grants })).body;
    const report = { turn, address: '127.0.0.1:22', agentVersion: '1', accounts: [], hostKey: sshPublicKey };
    const [grant] = (await post<Orders>(node, LINK_PATHS.reports, report)).grants;
    if (!grant) throw new Error('the node got no grant');
    const { accessRequestId, id: operatorId, account } = grant;
    return new LogRig(backend, await openDatabase(database), admin, node, {
      ...{ kind: 'open', format: 1, nodeId, nodeName: 'db1', hostname: 'db1', layer: 'host' },
      ...{ accessRequestId, operatorId, account, uid: 70_000 },
    });
  }

  get tenancy(): string {
    return this.admin.profile.tenancy;
  }

  nextUpload(size: number): Upload {
    const records = Array.from({ length: size }, () => {
      const record = nextRecord(this.head, new Date().toISOString(), this.happening(this.head.position));
      this.head = headAfter(record);
      return record;
    });
    return { runs: [{ records, signature: signHead(this.head, this.node.profile.privateKey) }] };
  }

  upload(body: Upload): Promise<unknown> {
    return this.node.request({ method: 'POST', path: LINK_PATHS.records, body });
  }

  /** The rows that ingest wrote last, under another chain id. */
  async copiesOfNewest(
    size: number,
    rename: (id: string) => string,
  ): Promise<{ records: RecordRow[]; entries: EntryRow[] }> {
    const own = this.database.selectFrom('audit_records').selectAll().where('chain_id', '=', this.head.chain);
    const records = await own.where('position', '>', this.head.position - size).execute();
    const { rows } = await sql<EntryRow>`select * from log_entries order by id desc limit ${size}`.execute(
      this.database,
    );
    return { records: records.map((row) => ({ ...row, chain_id: rename(row.chain_id) })), entries: rows.reverse() };
  }

  /** One transaction of many-row inserts, as durable as the backend's, and nothing else. */
  insertBare(records: readonly RecordRow[], entries: readonly EntryRow[]): Promise<void> {
    return this.database.transaction().execute(async (database) => {
      await insertRows(database, 'audit_records', RECORD_COLUMNS, records);
      await insertRows(database, 'log_entries', ENTRY_COLUMNS, entries);
    });
  }

  async count(): Promise<number> {
    const query = this.database.selectFrom('log_entries').select((row) => row.fn.countAll().as('count'));
    return Number((await query.executeTakeFirstOrThrow()).count);
  }

  /** Does now what PostgreSQL does by itself within a minute. */
  async settle(): Promise<void> {
    if (!isSqlite(this.database)) await sql`analyze log_entries`.execute(this.database);
  }

  async close(): Promise<void> {
    await this.backend.close();
    await this.database.destroy();
  }

  private happening(serial: number): Happening {
    if (serial === 0) return this.opening;
    const words = COMMANDS[serial % COMMANDS.length]?.split(' ') ?? [];
    const [{ account }, file] = [this.opening, `/usr/bin/${words[0]}`];
    return {
      ...{ kind: 'command', serial, session: 7, pid: 1000 + serial, parent: 999, terminal: 'pts0' },
      ...{ user: account, effectiveUser: account, folder: `/home/${account}`, file, program: file, arguments: words },
    };
  }
}
