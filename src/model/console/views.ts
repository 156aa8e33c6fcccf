import type { Action } from '../actions/action';
import { OPCTL_SERVICE } from '../api';
import type { AccessRequest } from '../kinds/access-request';
import type { FixedAction } from '../requests/content';
import type { Petition } from '../requests/request';
import type { SignInMethod } from './sign-in';

export const OVERVIEW_PATH = `${OPCTL_SERVICE.basePath}/overview`;
export const INBOX_PATH = `${OPCTL_SERVICE.basePath}/inbox`;

export const INBOX_VIEWS = ['mine', 'live', 'all'] as const;

/** What the console offers to do in a compartment. */
export type Ability =
  | 'listRequests'
  | 'searchLogs'
  | 'useStacks'
  | `list${'Controls' | 'Assignments' | 'Resources' | 'Nodes' | 'Topics' | 'Subscriptions' | 'Rules'}`
  | `list${'Users' | 'Groups' | 'Stacks'}`
  | `create${'Control' | 'Assignment' | 'Topic' | 'Subscription' | 'Rule' | 'Stack'}`;

/** A compartment in which the caller may do something. */
export interface Place {
  readonly id: string;
  /** As policies write it, as in `prod:pci`. The root is `tenancy`. */
  readonly name: string;
  readonly abilities: readonly Ability[];
}

export type ActionSummary = Pick<Action, 'name' | 'title' | 'description' | 'level' | 'resourceTypes'>;

export interface Overview {
  readonly caller: { readonly type: string; readonly id: string; readonly name: string };
  readonly tenancyId: string;
  /** By the backend's clock. */
  readonly time: string;
  readonly places: readonly Place[];
  readonly builtInActions: readonly ActionSummary[];
}

export interface BriefedVote {
  readonly userId: string;
  readonly isApproval: boolean;
  readonly counts: boolean;
  readonly method: 'key' | SignInMethod;
  readonly time: string;
  readonly start?: string;
  readonly comment?: string;
  readonly message?: string;
}

export interface BriefedPetition extends Pick<Petition, 'subject' | 'seconds' | 'reason' | 'required' | 'outcome'> {
  /** The `decisionId` that names it. */
  readonly id: string;
  readonly operatorId: string;
  readonly votes: readonly BriefedVote[];
}

export type Step = 'approve' | 'reject' | 'review' | 'revoke' | 'comment' | 'extend' | 'share' | 'close';

/** All that a request's page says, read at one instant, so that a decision names the petition that it describes. */
export interface Briefing {
  readonly request: AccessRequest;
  readonly stage: 'undecided' | 'scheduled' | 'live' | 'ending' | 'ended';
  /** Why it waits, or why it ends sooner than asked. */
  readonly remark?: string;
  readonly compartmentName?: string;
  /** As they were defined when the request was raised. */
  readonly actions: readonly (FixedAction & Partial<Pick<Action, 'title' | 'description'>>)[];
  readonly petitions: readonly BriefedPetition[];
  /** The names of the users who have acted on it. Operators get none. */
  readonly userNames: Readonly<Record<string, string>>;
  /** What the caller could do now. */
  readonly steps: readonly Step[];
  /** Why the caller cannot approve what waits. */
  readonly hindrance?: string;
}

export interface ActivityLine {
  readonly key: string;
  readonly time: string;
  readonly nodeName: string;
  readonly operatorId: string;
  readonly kind: string;
  readonly text: string;
  /** Who ran it and where, or why it failed. */
  readonly detail?: string;
  readonly isAlarming?: boolean;
}

export interface Activity {
  readonly lines: readonly ActivityLine[];
  /** To be sent as `after` in the next call. */
  readonly cursor: string;
  /** Whether older lines were passed over. */
  readonly hasSkipped: boolean;
}

/** What the caller may do to an object, and whether Terraform would undo it. */
export interface Standing {
  readonly may: readonly ('update' | 'move' | 'delete')[];
  readonly terraform?: { readonly time: string; readonly userName: string };
}
