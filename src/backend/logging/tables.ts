import type { LOG, LOG_GROUP } from '../../model/kinds';
import type { RecordFor } from '../collections/collection';
import { Table } from '../database/table';

export type LogGroup = RecordFor<typeof LOG_GROUP>;
/** A removed log keeps its row, with the group, compartment and retention that its records stay under. */
export type Log = RecordFor<typeof LOG> & { readonly controlId?: string };

export const logGroups = new Table<LogGroup>('log_groups', 'displayName');
export const logs = new Table<Log>('logs', 'displayName', ['logGroupId', 'controlId', 'logType']);
