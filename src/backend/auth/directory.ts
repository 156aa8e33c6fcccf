import { type CompartmentNode, CompartmentTree } from '../../model/compartment-tree';
import { Authorizer } from '../../policy/authorizer';
import type { Database } from '../database/schema';
import { DELETED } from '../database/table';
import { compartments, policies } from '../identity/tables';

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

/** Keeps the compiled policies until the database says that they have changed, whichever process changed them. */
export class Directory {
  private cached?: { readonly revision: number; readonly authorizer: Authorizer };

  async authorizer(database: Database): Promise<Authorizer> {
    const { iam_revision: revision } = await database
      .selectFrom('tenancy')
      .select('iam_revision')
      .executeTakeFirstOrThrow();
    if (this.cached?.revision === revision) return this.cached.authorizer;
    const authorizer = new Authorizer(await loadTree(database), await policies.find(database, {}));
    this.cached = { revision, authorizer };
    return authorizer;
  }
}
