/** Every event, with its title for people. */
export const EVENT_TITLES = {
  CreateOperatorControl: 'Operator control created',
  UpdateOperatorControl: 'Operator control changed',
  DeleteOperatorControl: 'Operator control removed',
  CreateOperatorControlAssignment: 'Operator control assigned',
  UpdateOperatorControlAssignment: 'Assignment changed',
  DeleteOperatorControlAssignment: 'Assignment removed',
  CreateOperatorAction: 'Custom action created',
  UpdateOperatorAction: 'Custom action changed',
  DeleteOperatorAction: 'Custom action removed',
  CreateAccessRequest: 'Access request raised',
  AutoApproveAccessRequest: 'Access request approved automatically',
  ApproveAccessRequest: 'Access request approval',
  RejectAccessRequest: 'Access request rejection',
  RevokeAccessRequest: 'Access revoked',
  ExpiredAccessRequest: 'Access request expired',
  ClosedAccessRequest: 'Access request closed',
  ExtendAccessRequest: 'Extension of access requested',
  ReviewAccessRequest: 'Access request in review',
  InteractionAccessRequest: 'Message on an access request',
  StartAccessRequest: 'Access started',
  AddSharedOperator: 'Access for another operator requested',
  OperatorLogin: 'Operator logged in',
  OperatorLogout: 'Operator logged out',
  AuditRecordsLost: 'Audit records may be missing',
  AccessHeldByRollout: 'Access refused during an unfinished deploy',
  ForceFinishRollout: 'Unfinished deploy let through by hand',
  NodeSilent: 'Node is silent',
  NodeReturned: 'Node is in touch again',
} as const;

export type EventName = keyof typeof EVENT_TITLES;

export const EVENT_NAMES = Object.keys(EVENT_TITLES) as EventName[];

/** Oracle's guide uses both. */
export const EVENT_PREFIXES = ['com.oraclecloud.operatorcontrol.', 'com.oraclecloud.operatoraccesscontrol.'] as const;

const OTHER_NAMES: Partial<Record<EventName, string>> = {
  ExpiredAccessRequest: 'ExpireAccessRequest',
  ClosedAccessRequest: 'CloseAccessRequest',
};

export function eventTypeOf(name: EventName): string {
  return EVENT_PREFIXES[name === 'AddSharedOperator' ? 1 : 0] + name;
}

/** In lower case, each name by which a rule may know an event. */
function nameSpellings(name: EventName): string[] {
  return [name, OTHER_NAMES[name] ?? []].flat().map((spelling) => spelling.toLowerCase());
}

export function typeSpellings(name: EventName): string[] {
  return EVENT_PREFIXES.flatMap((prefix) => nameSpellings(name).map((spelling) => prefix + spelling));
}
