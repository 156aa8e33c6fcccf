import type { AuditRecord } from '../../model/audit/records';
import type { Moment } from '../http/services';
import { addRemarks, type Remark } from '../requests/remarks';
import type { Chain } from './tables';

interface ChainName extends Pick<Chain, 'id' | 'accessRequestId'> {
  readonly opening: Pick<Chain['opening'], 'operatorId' | 'nodeName' | 'nodeId'>;
}

function detailsOf({ id, opening: { operatorId, nodeName, nodeId } }: ChainName): Remark['details'] {
  return { operatorId, nodeName, nodeId, chain: id };
}

function remarksOf(chain: Chain, record: AuditRecord): Remark[] {
  const { nodeName, operatorId: by } = chain.opening;
  const about = (): Pick<Remark, 'details'> => ({ details: { ...detailsOf(chain), timeOnNode: record.time } });
  if (record.kind === 'login') return [{ text: `Logged in on ${nodeName}`, event: 'OperatorLogin', by, ...about() }];
  if (record.kind === 'logout') return [{ text: `Logged out of ${nodeName}`, event: 'OperatorLogout', by, ...about() }];
  if (record.kind !== 'gap') return [];
  return [{ text: `Records from ${nodeName} may be missing: ${record.why}`, event: 'AuditRecordsLost', ...about() }];
}

/** Puts logins, logouts and gaps into the request's history and events. */
export function remarkOn(moment: Moment, chain: Chain, records: readonly AuditRecord[]): Promise<void> {
  return addRemarks(
    moment,
    chain.accessRequestId,
    records.flatMap((record) => remarksOf(chain, record)),
  );
}

export function remarkOnRefusal(moment: Moment, chain: ChainName, why: string): Promise<void> {
  const text = `Records from ${chain.opening.nodeName} were refused, and stay on that node: ${why}`;
  return addRemarks(moment, chain.accessRequestId, [{ text, event: 'AuditRecordsLost', details: detailsOf(chain) }]);
}
