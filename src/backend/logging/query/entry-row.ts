import { sql } from 'kysely';
import type { EntryColumn } from '../entries';
import type { Dialect } from './dialects';
import { leaf, type Row, type Shape, type Type, type Value } from './values';

const row = (fields: Record<string, Shape>): Row => new Map(Object.entries(fields));
const column = (name: EntryColumn, type: Type = 'text'): Value => leaf(type, sql.ref(name));
const optional = (name: EntryColumn, type: Type = 'text'): Value => leaf(type, sql.ref(name), false);

export const ENTRY_TIME = column('time', 'time');
export const ENTRY_DATETIME: Value = { ...ENTRY_TIME, type: 'number' };
/** The order of arrival. Queries cannot name it. */
export const ENTRY_ID = leaf('number', sql.ref('id'));

/** An entry as queries and results see it. */
export function entryRow(dialect: Dialect, tenancyId: string): Row {
  const fixed = (text: string): Value => leaf('text', dialect.text(text));
  const data = row({
    accessRequestId: column('access_request_id'),
    message: { ...column('message'), weight: 16 },
    status: fixed(''),
    systemOcid: column('resource_id'),
    target: fixed(''),
    timestamp: ENTRY_TIME,
    kind: column('kind'),
    systemName: column('resource_name'),
    nodeId: column('node_id'),
    nodeName: column('node_name'),
    layer: column('layer'),
    operatorId: column('operator_id'),
    chain: column('chain_id'),
    position: column('position', 'number'),
    session: optional('session', 'number'),
    pid: optional('pid', 'number'),
    user: optional('user_name'),
    folder: optional('folder'),
    command: optional('command'),
    input: optional('input'),
    error: optional('error'),
    reason: optional('reason'),
  });
  const oracle = row({
    compartmentid: column('compartment_id'),
    ingestedtime: column('ingested', 'time'),
    loggroupid: column('log_group_id'),
    logid: column('log_id'),
    tenantid: fixed(tenancyId),
  });
  const logContent = row({
    ...{ data, id: column('uuid'), oracle, source: fixed('OperatorAccessControl'), specversion: fixed('1.0') },
    ...{ time: ENTRY_TIME, type: fixed('com.oraclecloud.opctl.audit') },
  });
  return row({ datetime: ENTRY_DATETIME, logContent });
}
