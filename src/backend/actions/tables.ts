import type { CUSTOM_ACTION } from '../../model/kinds';
import type { RecordFor } from '../collections/collection';
import { Table } from '../database/table';

export type StoredAction = RecordFor<typeof CUSTOM_ACTION>;

export const customActions = new Table<StoredAction>('custom_actions', 'name');
