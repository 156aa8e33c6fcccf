import type { Rule } from './rule';
import { anyUser } from './rules/any-user';
import { approverWithoutPermission } from './rules/approver-without-permission';
import { changesPreApproved } from './rules/changes-pre-approved';
import { expiredWindow } from './rules/expired-window';
import { expiringCa } from './rules/expiring-ca';
import { longAccess } from './rules/long-access';
import { maintenanceAutoApproval } from './rules/maintenance-auto-approval';
import { maintenanceWithoutPolicy } from './rules/maintenance-without-policy';
import { noLog } from './rules/no-log';
import { noSyslog } from './rules/no-syslog';
import { rootPreApproved } from './rules/root-pre-approved';
import { shortRetention } from './rules/short-retention';
import { singleApproval } from './rules/single-approval';
import { tooFewApprovers } from './rules/too-few-approvers';
import { unassignedResource } from './rules/unassigned-resource';
import { unknownGroup } from './rules/unknown-group';
import { unknownType } from './rules/unknown-type';
import { unnamedApprovers } from './rules/unnamed-approvers';

/** Warnings, for the whole estate. */
export const BASIC_PACK: readonly Rule[] = [
  rootPreApproved,
  unassignedResource,
  tooFewApprovers,
  approverWithoutPermission,
  maintenanceWithoutPolicy,
  anyUser,
  unknownGroup,
  unknownType,
  noLog,
  shortRetention(90),
  expiredWindow,
  expiringCa,
];

/** Errors, for what is in or reaches a regulated compartment. */
export const STRICT_PACK: readonly Rule[] = [
  rootPreApproved,
  unassignedResource,
  tooFewApprovers,
  anyUser,
  noLog,
  shortRetention(180),
  changesPreApproved,
  singleApproval,
  unnamedApprovers,
  longAccess,
  maintenanceAutoApproval,
  noSyslog,
];

/** What a suppression can name. `unknown-value` is raised for whatever a source does not reveal. */
export const RULE_NAMES: readonly string[] = [
  ...new Set([...BASIC_PACK, ...STRICT_PACK].map(({ name }) => name)),
  'unknown-value',
];
