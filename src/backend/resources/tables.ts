import type { RESOURCE } from '../../model/kinds';
import type { RecordFor } from '../collections/collection';
import { Table } from '../database/table';

export type Resource = RecordFor<typeof RESOURCE>;

export const resources = new Table<Resource>('resources', 'name', ['resourceType']);
