import { formatDuration } from '../../model/duration';
import type { DecisionLine, PetitionLine } from '../../model/evidence/format';
import { sha256Fingerprint } from '../../model/evidence/keys';
import { readPublicKey } from '../../model/keys';
import { recordsKeystrokes } from '../../model/requests/request';
import { countOf } from '../../model/text';
import { type Heard, userNames } from '../evidence/decisions';
import type { Dossier } from '../evidence/dossier';
import { historyOf } from '../evidence/pages';
import { presentRequest } from '../requests/present';
import { type Content, facts, type Markup, markup, prose, row, table, when } from './markup';
import { code } from './words';

const OUTCOMES = {
  APPROVED: 'approved',
  AUTOMATIC: 'approved automatically',
  REJECTED: 'rejected',
  LAPSED: 'never decided',
} as const;

export function requestPart({ request, keptUntil }: Dossier): Markup {
  const shown = presentRequest(request);
  const { timeOfUserCreation: from, timeOfAccessEnd: to } = shown;
  return markup`<h2 id="request">Request</h2>\n${facts({
    Resource: markup`<bdi>${request.resourceName}</bdi> (${request.resourceType})`,
    'Container databases': request.containerDatabases.join(', '),
    Actions: request.life.actions.join(', '),
    Reason: prose(shown.reason),
    Severity: request.severity,
    Operator: code(request.life.petitions[0].operator),
    'Shared with': request.life.guests.length > 0 ? shown.sharedOperatorIds?.join(', ') : undefined,
    'Access (UTC)': from ? `${when(from)} to ${when(to)}` : 'None was given',
    State: markup`${request.lifecycleState}: ${prose(shown.lifecycleDetails)}`,
    'Keystroke audit': recordsKeystrokes(request.life) ? 'An approver asked for it' : 'No approver asked for it',
    'Records kept until (UTC)': when(keptUntil) ?? 'A year after the request ends',
    OCID: code(request.id),
  })}`;
}

function howMade({ method, signIn, proof, userId }: DecisionLine): Content {
  if (method === 'automatic') return 'Automatic: no person decided';
  const way = signIn === 'oidc' ? 'through OpenID Connect' : 'with a one-time link';
  if (!proof) return markup`<b>Not signed</b>: made in the console${signIn && markup`<small>signed in ${way}</small>`}`;
  const { publicKey, keyCreatedBy, keyCreatorName = keyCreatedBy ?? 'the installation' } = proof;
  const creator = keyCreatedBy === userId ? 'this user' : keyCreatorName;
  return markup`Signed with a key added by ${creator}<small>${code(sha256Fingerprint(readPublicKey(publicKey)))}</small>`;
}

function decisionRow(decision: DecisionLine): Markup {
  const { time, action, counts, userId, userName = userId, comment } = decision;
  const what = markup`${action === 'approve' ? 'Approved' : 'Rejected'}${!counts && markup`<small>does not count</small>`}`;
  const who = userId ? markup`<bdi>${userName}</bdi><small>${code(userId)}</small>` : 'The control';
  return row(when(time), what, who, howMade(decision), prose(comment));
}

function titleOf({ subject, seconds, operatorId }: PetitionLine): Content {
  if (subject === 'SHARE') return markup`Share with ${code(operatorId)}`;
  return `${subject === 'ACCESS' ? 'Access for' : 'Extension by'} ${formatDuration(seconds)}`;
}

async function* hearingPart({ petition, decisions }: Heard): AsyncGenerator<Markup> {
  const { number, time, controlName, required, outcome, reason } = petition;
  const demand = outcome !== 'AUTOMATIC' && `, which takes ${countOf(required, 'approval')}`;
  yield markup`<h3>${number}. ${titleOf(petition)}: ${outcome ? OUTCOMES[outcome] : 'waiting'}</h3>
<p>Asked for at ${when(time)} under the control <bdi>${controlName}</bdi>${demand}.${
    number > 1 && reason !== '' && markup` Reason: ${prose(reason)}`
  }</p>\n`;
  const columns = { 'Time (UTC)': 'time', Decision: 'short', By: '', How: '', Comment: '' };
  if (decisions.length > 0) yield* table(columns, decisions.map(decisionRow));
}

export async function* decisionsPart({ hearings }: Dossier): AsyncGenerator<Markup> {
  yield markup`<h2 id="decisions">Who approved what</h2>\n`;
  for (const heard of hearings) yield* hearingPart(heard);
}

async function* historyRows({ database, request }: Dossier): AsyncGenerator<Markup> {
  const nameOf = userNames(database);
  for await (const { timeOfAction, lifecycleState, userId, description } of historyOf(database, request))
    yield row(when(timeOfAction), lifecycleState, (await nameOf(userId)) ?? userId, prose(description));
}

export async function* historyPart(dossier: Dossier): AsyncGenerator<Markup> {
  yield markup`<h2 id="history">History</h2>\n`;
  yield* table({ 'Time (UTC)': 'time', State: 'time', By: 'name', Step: '' }, historyRows(dossier));
}
