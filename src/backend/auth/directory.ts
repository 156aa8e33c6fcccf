import { setImmediate as nextTurn } from 'node:timers/promises';
import { type CompartmentNode, CompartmentTree } from '../../model/compartment-tree';
import { Authorizer } from '../../policy/authorizer';
import { frequentRead } from '../database/frequent-reads';
import type { Database } from '../database/schema';
import { DELETED } from '../database/table';
import { compartments, policies } from '../identity/tables';
import { RememberedSigners, type Signers } from './signers';

export async function loadTree(database: Database): Promise<CompartmentTree> {
  const records = await compartments.find(database, {}, { includesRemoved: true });
  const nodes = records.map(({ id, compartmentId, name, definedTags, lifecycleState }): CompartmentNode => ({
    id,
    parentId: compartmentId,
    name,
    definedTags,
    isDeleted: lifecycleState === DELETED,
  }));
  const root = nodes.find((node) => node.parentId === undefined);
  if (!root) throw new Error('the database has no tenancy');
  return new CompartmentTree(root, nodes);
}

/** Call in any transaction that changes a compartment or a policy. */
export async function markDirectoryChanged(database: Database): Promise<void> {
  await database
    .updateTable('tenancy')
    .set((row) => ({ iam_revision: row('iam_revision', '+', 1) }))
    .execute();
}

/** What a read needs to authenticate and authorize its caller. */
export interface ReadersView {
  readonly authorizer: Authorizer;
  readonly signers: Signers;
}

const REVISIONS = frequentRead('select iam_revision, revision as terms_revision from tenancy, terms_revision');

/** Keeps compiled policies and known callers until the database says that they have changed, whoever changed them. */
export class Directory {
  private compiled?: { readonly revision: number; readonly authorizer: Authorizer };
  private known?: { readonly revision: string; readonly signers: Signers };
  private nextView?: Promise<ReadersView>;

  async authorizer(database: Database): Promise<Authorizer> {
    return this.authorizerAt(database, (await readRevisions(database)).iam);
  }

  /**
   * Any write to a key, user, group or membership changes the terms, and with that every caller is forgotten.
   * Not for use in a transaction: its revision may be rolled back, and then be given to another write.
   */
  forReading(database: Database): Promise<ReadersView> {
    // Requests that arrive together share one look. It begins after the last of them, so none sees a stale answer.
    return (this.nextView ??= nextTurn().then(() => {
      this.nextView = undefined;
      return this.currentView(database);
    }));
  }

  private async currentView(database: Database): Promise<ReadersView> {
    const { iam, terms } = await readRevisions(database);
    if (this.known?.revision !== terms) this.known = { revision: terms, signers: new RememberedSigners(database) };
    const { signers } = this.known;
    return { signers, authorizer: await this.authorizerAt(database, iam) };
  }

  private async authorizerAt(database: Database, revision: number): Promise<Authorizer> {
    if (this.compiled?.revision === revision) return this.compiled.authorizer;
    const authorizer = new Authorizer(await loadTree(database), await policies.find(database, {}));
    this.compiled = { revision, authorizer };
    return authorizer;
  }
}

async function readRevisions(database: Database): Promise<{ iam: number; terms: string }> {
  const [row] = (await database.executeQuery<{ iam_revision: number; terms_revision: unknown }>(REVISIONS)).rows;
  if (!row) throw new Error('the database has no tenancy');
  return { iam: row.iam_revision, terms: String(row.terms_revision) };
}
