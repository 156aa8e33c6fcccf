import type { Migration } from 'kysely';
import { accessPolicy } from './001-access-policy';
import { accessRequests } from './002-access-requests';
import { notifications } from './003-notifications';
import { nodes } from './004-nodes';
import { customActions } from './005-custom-actions';
import { auditRecords } from './006-audit-records';
import { logEntries } from './007-log-entries';
import { evidenceKey } from './008-evidence-key';
import { sharedState } from './009-shared-state';
import { stacks } from './010-stacks';
import { validations } from './011-validations';
import { consoleSessions } from './012-console-sessions';
import { rollouts } from './013-rollouts';

/** Applied in order, each once. A released migration never changes: add another. */
export const MIGRATIONS: Record<string, Migration> = {
  '001-access-policy': accessPolicy,
  '002-access-requests': accessRequests,
  '003-notifications': notifications,
  '004-nodes': nodes,
  '005-custom-actions': customActions,
  '006-audit-records': auditRecords,
  '007-log-entries': logEntries,
  '008-evidence-key': evidenceKey,
  '009-shared-state': sharedState,
  '010-stacks': stacks,
  '011-validations': validations,
  '012-console-sessions': consoleSessions,
  '013-rollouts': rollouts,
};
