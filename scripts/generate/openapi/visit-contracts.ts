import { ACTIVITY_FIELDS } from '../../../src/backend/console/activity';
import { SEARCH_FIELDS } from '../../../src/backend/logging/search';
import { TAIL_FIELDS } from '../../../src/backend/logging/tail';
import { ENROLMENT_FIELDS } from '../../../src/backend/nodes/enrolment';
import { APPROVAL, DECISION, REMARK } from '../../../src/backend/requests/approver-routes';
import { INTERACTION_FIELDS } from '../../../src/backend/requests/commands';
import { CLOSURE_FIELDS, EXTENSION_FIELDS, SHARE_FIELDS } from '../../../src/backend/requests/operator-routes';
import { APPLICATION_FIELDS } from '../../../src/backend/requests/raise';
import { OPCTL_SERVICE } from '../../../src/model/api';
import { INBOX_VIEWS } from '../../../src/model/console/views';
import type { Fields } from '../../../src/model/fields';
import { NODE } from '../../../src/model/kinds';
import { ACCESS_REQUEST } from '../../../src/model/kinds/access-request';
import { OPERATOR } from '../../../src/model/kinds/operator';
import { REPORT_FIELDS } from '../../../src/model/nodes/link';
import { fieldsSchema, objectOf, ref, TEXT } from '../json-schema';
import { type Contract, type Contracts, FLAG, input, oneOf, ORDER, paged, sorting, TIME, wrapped } from './contract';
import { listOf, standard, wholeOf } from './kinds';
import { NEW_KEY } from './policy-contracts';

const [APPROVERS, OWN] = ['/20200630/accessRequests', '/opctl/v1/accessRequests'];
const INTEGER = { type: 'integer' };
const REQUESTS = listOf(ACCESS_REQUEST);
const FILTERS = { ...REQUESTS.query, resourceId: TEXT, numDays: INTEGER, timeStart: TIME, timeEnd: TIME };
const operator = fieldsSchema(OPERATOR.fields, 'whole');

const step = (fields: Fields): Contract => ({ ...wholeOf(ACCESS_REQUEST), body: input(fields) });

/** What both sides have of a request. */
function shared(base: string, suffix: string): Contracts {
  return {
    [`GET ${base}/:id`]: { ...wholeOf(ACCESS_REQUEST), id: `GetAccessRequest${suffix}` },
    [`GET ${base}/:id/nodes`]: { id: `ListAccessRequestNodes${suffix}`, reply: wrapped(ref('NodeAccess')) },
    [`GET ${base}/:id/history`]: {
      ...paged(wrapped(ref('HistoryEntry')), ORDER),
      id: `ListAccessRequestHistories${suffix}`,
    },
    [`GET ${base}/:id/interactions`]: { ...paged(wrapped(ref('Interaction')), ORDER), id: `ListInteractions${suffix}` },
    [`POST ${base}/:id/action/interactionRequest`]: { ...step(INTERACTION_FIELDS), id: `InteractionRequest${suffix}` },
  };
}

/** Access requests, operators, nodes, and what a visit leaves behind. */
export const VISIT_CONTRACTS: Contracts = {
  ...standard(ACCESS_REQUEST, 'list', { query: { ...FILTERS, compartmentIdInSubtree: FLAG } }),
  ...shared(APPROVERS, ''),
  [`POST ${APPROVERS}/:id/action/approve`]: step(APPROVAL),
  [`POST ${APPROVERS}/:id/action/reject`]: step(DECISION),
  [`POST ${APPROVERS}/:id/action/review`]: step(REMARK),
  [`POST ${APPROVERS}/:id/action/revoke`]: step(REMARK),

  [`GET ${OWN}`]: { ...REQUESTS, id: 'ListAccessRequestsAsOperator', query: FILTERS },
  [`POST ${OWN}`]: step(APPLICATION_FIELDS),
  ...shared(OWN, 'AsOperator'),
  [`POST ${OWN}/:id/action/extend`]: step(EXTENSION_FIELDS),
  [`POST ${OWN}/:id/action/close`]: step(CLOSURE_FIELDS),
  [`POST ${OWN}/:id/action/share`]: step(SHARE_FIELDS),

  'GET /opctl/v1/operators': listOf(OPERATOR),
  'GET /opctl/v1/operators/:id/apiKeys': { reply: wrapped(ref('ApiKey')) },
  'POST /opctl/v1/operators/:id/apiKeys': { body: NEW_KEY, reply: ref('ApiKey') },
  'DELETE /opctl/v1/operators/:id/apiKeys/:fingerprint': { status: 204 },
  'GET /opctl/v1/operatorAliases/:id': {
    reply: objectOf({ ...operator.properties, accessRequestId: TEXT, sshPublicKey: TEXT, keyGivenBy: TEXT }, [
      ...(operator.required ?? []),
      'accessRequestId',
      'sshPublicKey',
    ]),
  },
  'GET /opctl/v1/caller': { reply: ref('Caller') },

  ...standard(NODE, 'list', { query: { compartmentIdInSubtree: FLAG, includeRemoved: FLAG } }),
  'POST /opctl/v1/nodes/:id/actions/issueToken': { reply: ref('NodeToken') },
  'POST /opctl/v1/nodes/:id/actions/revokeKey': wholeOf(NODE),
  'POST /opctl/v1/node/enrolment': { body: input(ENROLMENT_FIELDS), reply: ref('Enrolled') },
  'GET /opctl/v1/node/grants': {
    query: { after: INTEGER, waitMilliseconds: INTEGER, isResting: FLAG },
    reply: ref('Orders'),
  },
  'POST /opctl/v1/node/reports': { body: input(REPORT_FIELDS), reply: ref('Orders') },
  'POST /opctl/v1/node/records': { body: ref('Upload'), reply: ref('Receipt') },

  'POST /20190909/search': { ...paged(ref('SearchResponse')), body: input(SEARCH_FIELDS) },
  'POST /opctl/v1/logTail': { id: 'TailLogs', body: input(TAIL_FIELDS), reply: ref('TailPage') },
  [`GET ${APPROVERS}/:id/auditLogReport`]: {
    query: { enableProcessTree: INTEGER },
    reply: ref('AuditLogReport'),
    headers: ['opctl-report-status'],
  },
  [`GET ${OWN}/:id/report`]: { id: 'GetReportPage', files: ['text/html'], headers: ['opctl-report-status'] },
  [`GET ${OWN}/:id/recordings`]: { reply: wrapped(ref('Recording')) },
  [`GET ${OWN}/:id/recordings/:recording`]: { files: ['application/x-asciicast'] },
  [`GET ${OWN}/:id/evidence`]: { files: ['application/jsonl'] },
  'GET /opctl/v1/evidenceKeys': paged(wrapped(ref('ListedKey')), sorting(OPCTL_SERVICE.sortKeys)),

  'POST /opctl/v1/consoleLinks': { reply: ref('SignInLink') },
  'GET /opctl/v1/overview': { id: 'GetOverview', reply: ref('Overview') },
  'GET /opctl/v1/accessMatrix/machines': { id: 'GetAccessMatrix', reply: ref('AccessMatrix') },
  'GET /opctl/v1/accessMatrix/permissions': { id: 'GetPermissionMatrix', reply: ref('PermissionsView') },
  'GET /opctl/v1/inbox': {
    ...REQUESTS,
    id: 'ListInbox',
    query: { view: oneOf(INBOX_VIEWS), compartmentId: TEXT, ...FILTERS },
  },
  [`GET ${OWN}/:id/briefing`]: { id: 'GetBriefing', reply: ref('Briefing') },
  [`GET ${OWN}/:id/operatorBriefing`]: { id: 'GetBriefingAsOperator', reply: ref('Briefing') },
  [`POST ${OWN}/:id/activity`]: { id: 'FollowActivity', body: input(ACTIVITY_FIELDS), reply: ref('Activity') },
};
