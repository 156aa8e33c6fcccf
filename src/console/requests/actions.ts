import type { BriefedPetition, Briefing } from '../../model/console/views';
import { announce } from '../components/toast';
import { post } from '../lib/api';
import { apiPath, ownPath } from '../lib/paths';
import { useViewer, type Viewer } from '../lib/viewer';
import { operatorName } from '../lib/words';

export interface Briefed {
  readonly briefing: Briefing;
}

/** For the parts of a request's page that change it. */
export interface Acting extends Briefed {
  readonly reload: () => void;
}

/** Approvers use Oracle's routes, operators ours. */
export function requestPath({ isOperator }: Viewer, id: string, ...below: string[]): string {
  return (isOperator ? ownPath : apiPath)('accessRequests', id, ...below);
}

export function useAct({ briefing, reload }: Acting): (action: string, body: object, done: string) => Promise<void> {
  const viewer = useViewer();
  return async (action, body, done) => {
    await post(requestPath(viewer, briefing.request.id, 'action', action), body).finally(reload);
    announce(done);
  };
}

export function openPetition({ petitions, request }: Briefing): BriefedPetition | undefined {
  return petitions.find(({ id }) => id === request.pendingDecisionId);
}

export function actorName({ userNames }: Briefing, id = ''): string {
  if (id.startsWith('ocid1.opctloperator.')) return operatorName(id);
  return userNames[id] ?? (id.startsWith('ocid1.') ? `Approver ${id.slice(-8)}` : id);
}
