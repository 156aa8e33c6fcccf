import { BUILT_IN_ACTIONS } from './actions';
import type { ResourceType } from './resource-types';
import { contains, overlap, type Window } from './time';

/** The control of this name governs every resource of its type that has no assignment. */
export const DEFAULT_CONTROL_NAME = 'DEFAULT_OPERATOR_CONTROL';
/** As a control's only approver group, lets anyone approve whom IAM allows to. */
export const USE_IAM_POLICY = 'use_iam_policy';
/** The group that every tenancy starts with. It may do anything, and no `deny` applies to it. */
export const ADMINISTRATORS = 'Administrators';
/** The description of the policies that assignments write. */
export const GRANTS_DESCRIPTION = 'Written by cdktf-opctl: what the assignments in this compartment need.';

/** Without a window, an assignment is permanent. */
export interface Scheduled {
  readonly window?: Window;
}

export type Clash<T> =
  { readonly reason: 'second permanent' | 'overlap'; readonly other: T } | { reason: 'no permanent' };

/** What stops an assignment from standing beside the other assignments of its resource. */
export function findClash<T extends Scheduled>({ window }: Scheduled, others: readonly T[]): Clash<T> | undefined {
  const permanent = others.find((other) => !other.window);
  if (!window) return permanent && { reason: 'second permanent', other: permanent };
  const overlapping = others.find((other) => other.window && overlap(window, other.window));
  if (overlapping) return { reason: 'overlap', other: overlapping };
  return permanent ? undefined : { reason: 'no permanent' };
}

export function describeClash<T>(clash: Clash<T>, resource: string, describe: (assignment: T) => string): string {
  switch (clash.reason) {
    case 'second permanent':
      return `${resource} already has a permanent assignment (${describe(clash.other)}), and can have only one`;
    case 'overlap':
      return `the window overlaps another of ${resource} (${describe(clash.other)})`;
    case 'no permanent':
      return `${resource} needs a permanent assignment before it can have one for a window`;
  }
}

/** A window wins while it lasts. With no assignment at all, the default control applies. */
export function assignmentInForce<T extends Scheduled>(assignments: readonly T[], time: Date): T | undefined {
  return (
    assignments.find(({ window }) => window && contains(window, time)) ?? assignments.find(({ window }) => !window)
  );
}

/** What is pre-approved on a resource that has neither an assignment nor a default control. */
export function preApprovedByBuiltInDefault(type: ResourceType): string[] {
  return BUILT_IN_ACTIONS.filter(
    ({ resourceTypes, level }) => resourceTypes.includes(type) && (level === 'diagnostics' || level === 'maintenance'),
  ).map((action) => action.name);
}

/** Why a control cannot have this name where it is. A near miss of the default's name would look like one and not be. */
export function defaultNameProblem(name: string, isInTenancy: boolean): string | undefined {
  if (name.toUpperCase() !== DEFAULT_CONTROL_NAME) return undefined;
  if (name !== DEFAULT_CONTROL_NAME) return `the default control is spelled ${DEFAULT_CONTROL_NAME}`;
  return isInTenancy ? undefined : `${DEFAULT_CONTROL_NAME} is allowed only in the root compartment`;
}
