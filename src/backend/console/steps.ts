import type { Briefing, Step } from '../../model/console/views';
import { type CommandName, TRANSITIONS } from '../../model/requests/lifecycle';
import { openPetition } from '../../model/requests/request';
import { titleOfTerms } from '../../model/requests/terms';
import type { Call } from '../http/route';
import { refusingTerms } from '../requests/approver-routes';
import type { StoredRequest } from '../requests/tables';
import { DECIDING, loadWorld } from '../requests/world';
import { gateFor } from './overview';

const APPROVERS_STEPS: readonly (readonly [Step, CommandName, operation: string])[] = [
  ['approve', 'approve', 'ApproveAccessRequest'],
  ['reject', 'reject', 'RejectAccessRequest'],
  ['review', 'review', 'ReviewAccessRequest'],
  ['revoke', 'revoke', 'RevokeAccessRequest'],
  ['comment', 'ask', 'InteractionRequest'],
];

/** Only for choosing which buttons to show: each route decides for itself when one is pressed. */
export async function stepsOfApprover(
  call: Call,
  request: StoredRequest,
): Promise<Pick<Briefing, 'steps' | 'hindrance'>> {
  const { life, compartmentId } = request;
  const possible = APPROVERS_STEPS.filter(([, command]) => TRANSITIONS[life.phase][command]);
  if (possible.length === 0) return { steps: [] };
  const world = await loadWorld(call, request);
  const hindranceTo = (step: Step, operation: string): string | undefined => {
    if (!gateFor(call, operation).allows(DECIDING, { compartmentId }))
      return 'Deciding takes "use operator-control-accessrequest" in this compartment.';
    const refusing = refusingTerms(call, request, world, step === 'approve' ? {} : undefined);
    return refusing && `You are not among the approvers of ${titleOfTerms(refusing)}.`;
  };
  return {
    steps: possible.filter(([step, , operation]) => !hindranceTo(step, operation)).map(([step]) => step),
    hindrance: openPetition(life) && hindranceTo('approve', 'ApproveAccessRequest'),
  };
}

export function stepsOfOperator({ life }: StoredRequest, alias?: string): Step[] {
  const row = TRANSITIONS[life.phase];
  const raisers = alias === life.petitions[0].operator ? (['extend', 'share', 'close'] as const) : [];
  return [...raisers.filter((step) => row[step]), ...(alias && row.answer ? (['comment'] as const) : [])];
}
