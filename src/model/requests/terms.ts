import { formatDuration, LONGEST_ACCESS_SECONDS } from '../duration';
import { assignmentInForce, preApprovedByBuiltInDefault, type Scheduled, USE_IAM_POLICY } from '../governance';
import type { ResourceType } from '../resource-types';
import { quote } from '../text';
import { contains, parseInstant, type Window } from '../time';
import type { Vote } from './request';

/** What a control demands, under the API's names. */
export interface Terms {
  /** Absent for the built-in default. */
  readonly id?: string;
  readonly operatorControlName: string;
  readonly isFullyPreApproved: boolean;
  readonly preApprovedOpActionList: readonly string[];
  readonly numberOfApprovers: number;
  readonly approverGroupsList: readonly string[];
  readonly approversList: readonly string[];
  readonly maxDurationSeconds?: number;
  readonly permittedNationalities?: readonly string[];
  readonly permittedLocations?: readonly string[];
  readonly systemMessage?: string;
  readonly isOutputRecorded?: boolean;
}

export interface OperatorAttributes {
  readonly nationalities?: readonly string[];
  readonly location?: string;
  /** Set for the stand-in of a validation, which is no person and so has neither. */
  readonly isNobody?: true;
}

/** Everything outside a request that bears on it. */
export interface World {
  readonly now: number;
  readonly assignments: readonly (Scheduled & { readonly terms: Terms; readonly approvesInMaintenance: boolean })[];
  /** What governs the resource when no assignment does. */
  readonly fallback: Terms;
  readonly maintenanceWindows: readonly Window[];
  readonly isResourceRemoved: boolean;
  /** The request's actions that have been changed or removed since it was raised. */
  readonly outdatedActions: readonly string[];
  /** The names of the nodes that have not confirmed that the request's access is gone. */
  readonly holders: readonly string[];
  /** Why IAM keeps the service from seeing that the resource is in maintenance, if it does. */
  inspectionProblem(time: number): string | undefined;
  /** Nothing for an operator whom the vendor has removed. */
  operator(alias: string): OperatorAttributes | undefined;
  /** Whether the one who cast a vote is, today, an approver under these terms. */
  counts(vote: Vote, terms: Terms): boolean;
  /** Set while a deploy is unfinished. Access must then be allowed in both worlds. */
  readonly former?: FormerWorld;
}

/** The world without the writes of unfinished deploys. */
export interface FormerWorld extends World {
  /** Says which deploy is unfinished, and what to do about it. */
  readonly rollout: string;
  /** What the request names that only such a deploy has brought about. */
  readonly novelty?: string;
}

/** Words a problem that only the former world has. */
export function whileHeld({ rollout }: FormerWorld, problem: string): string {
  return `${problem} until ${rollout}`;
}

/** The first problem in the current world, or else in the former one. */
export function inEitherWorld(world: World, problemIn: (world: World) => string | undefined): string | undefined {
  const { former } = world;
  const problem = problemIn(world);
  if (problem || !former) return problem;
  const earlier = problemIn(former);
  return earlier && whileHeld(former, earlier);
}

/** The access that is being weighed. */
export interface Claim {
  readonly actions: readonly string[];
  readonly operator: string;
  /** From the request's start to the end that it would have. */
  readonly totalSeconds: number;
}

export function builtInTerms(type: ResourceType): Terms {
  return {
    operatorControlName: 'built-in default',
    isFullyPreApproved: false,
    preApprovedOpActionList: preApprovedByBuiltInDefault(type),
    numberOfApprovers: 1,
    approverGroupsList: [USE_IAM_POLICY],
    approversList: [],
  };
}

export function termsAt(world: World, time: number): Terms {
  return assignmentInForce(world.assignments, new Date(time))?.terms ?? world.fallback;
}

/** Whether a control names someone as an approver. They need the permission from IAM as well. */
export function namesApprover(terms: Terms, userId: string, groupIds: readonly string[]): boolean {
  return (
    terms.approversList.includes(userId) ||
    terms.approverGroupsList.some((group) => group === USE_IAM_POLICY || groupIds.includes(group))
  );
}

export function titleOfTerms({ id, operatorControlName }: Terms): string {
  return id ? `the control ${quote(operatorControlName)}` : 'the built-in default control';
}

/** An attribute that the vendor has not stated passes no restriction. */
function isWithin(values: readonly string[], permitted: readonly string[] = []): boolean {
  return permitted.length === 0 || (values.length > 0 && values.every((value) => permitted.includes(value)));
}

/** Why an operator may have no access at a time, whoever approves. Customers read it, so it gives no attribute. */
export function operatorProblem(world: World, time: number, alias: string): string | undefined {
  if (world.isResourceRemoved) return 'the resource has been removed';
  const operator = world.operator(alias);
  if (!operator) return 'the vendor has removed the operator';
  if (operator.isNobody) return undefined;
  const terms = termsAt(world, time);
  const { permittedNationalities: nationalities, permittedLocations: locations } = terms;
  if (!isWithin(operator.nationalities ?? [], nationalities))
    return `${titleOfTerms(terms)} permits only operators whose nationality is ${nationalities?.join(' or ')}`;
  if (!isWithin(operator.location ? [operator.location] : [], locations))
    return `${titleOfTerms(terms)} permits only operators who work from ${locations?.join(' or ')}`;
  return undefined;
}

export function lengthProblem(terms: Terms, totalSeconds: number): string | undefined {
  const { maxDurationSeconds: longest = LONGEST_ACCESS_SECONDS } = terms;
  if (totalSeconds <= longest) return undefined;
  const [asked, most] = [formatDuration(totalSeconds), formatDuration(longest)];
  return `access would last ${asked} in all, and ${titleOfTerms(terms)} allows ${most}`;
}

/** Why a claim would not be approved automatically at a time. */
export function automaticProblem(world: World, time: number, claim: Claim): string | undefined {
  const assignment = assignmentInForce(world.assignments, new Date(time));
  const terms = assignment?.terms ?? world.fallback;
  const obstacle = operatorProblem(world, time, claim.operator) ?? lengthProblem(terms, claim.totalSeconds);
  const missing = claim.actions.filter((action) => !terms.preApprovedOpActionList.includes(action));
  if (obstacle || terms.isFullyPreApproved || missing.length === 0) return obstacle;

  const unapproved = `${titleOfTerms(terms)} does not pre-approve ${missing.join(', ')}`;
  if (!world.maintenanceWindows.some((window) => contains(window, new Date(time))))
    return assignment?.approvesInMaintenance ? `${unapproved} outside maintenance` : unapproved;
  const problem = assignment?.approvesInMaintenance
    ? world.inspectionProblem(time)
    : 'no assignment in force approves automatically during it';
  return problem && `${unapproved}; the resource is in maintenance, but ${problem}`;
}

/** A control pre-approves an action as it is now, and a request would get it as it was. */
export function outdatedProblem({ outdatedActions }: World): string | undefined {
  if (outdatedActions.length === 0) return undefined;
  return `the definition of ${outdatedActions.join(', ')} has changed since the request was raised`;
}

export interface Horizon {
  readonly until: number;
  /** Set if that is short of the end. */
  readonly why?: string;
}

/** How far from `from` towards `to` there is no problem. Terms change only where a window begins or ends. */
export function horizon(
  world: World,
  from: number,
  to: number,
  problemAt: (time: number) => string | undefined,
): Horizon {
  const windows = [world, world.former ?? []]
    .flat()
    .flatMap((each) => [...each.assignments.flatMap(({ window }) => window ?? []), ...each.maintenanceWindows]);
  const bounds = windows.flatMap((window) => [parseInstant(window.from) ?? 0, parseInstant(window.to) ?? 0]);
  const changes = bounds.filter((time) => from < time && time < to).sort((first, second) => first - second);
  for (const time of [from, ...changes]) {
    const why = problemAt(time);
    if (why) return { until: time, why };
  }
  return { until: to };
}
