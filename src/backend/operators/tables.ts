import type { OPERATOR } from '../../model/kinds/operator';
import { isOcid } from '../../model/ocid';
import type { RecordFor } from '../collections/collection';
import type { Database } from '../database/schema';
import { Table } from '../database/table';

export type Operator = RecordFor<typeof OPERATOR>;

export const operators = new Table<Operator>('operators', 'name');

export function findOperator(database: Database, nameOrId: string): Promise<Operator | undefined> {
  return isOcid(nameOrId) ? operators.getLive(database, nameOrId) : operators.findOne(database, { name: nameOrId });
}
