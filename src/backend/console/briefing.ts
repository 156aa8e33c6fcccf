import { findAction } from '../../model/actions';
import type { BriefedPetition, BriefedVote, Briefing } from '../../model/console/views';
import type { RequestContent } from '../../model/requests/content';
import { formatTime, isLive, type Lifecycle, type Petition, type Vote } from '../../model/requests/request';
import { loadCustomActions } from '../actions/catalogue';
import type { Call, Reply } from '../http/route';
import { users } from '../identity/tables';
import { loadForUser } from '../requests/approver-routes';
import { loadPart } from '../requests/operator-routes';
import { presentRequest } from '../requests/present';
import { threadKey, upToDate } from '../requests/store';
import { entries, type StoredRequest } from '../requests/tables';
import { compartmentName } from './overview';
import { stepsOfApprover, stepsOfOperator } from './steps';

/** Users act early in a history. What follows, up to any length, are logins. */
const ENTRIES_WITH_NAMES = 500;

function stageOf(life: Lifecycle): Briefing['stage'] {
  const { phase } = life;
  if (phase === 'scheduled' || phase === 'ending' || phase === 'ended') return phase;
  return isLive(life) ? 'live' : 'undecided';
}

function briefPetition(petition: Petition, index: number): BriefedPetition {
  const { subject, seconds, reason, required, outcome, operator, approvals, rejection, counted } = petition;
  const briefVote = (vote: Vote): BriefedVote => ({
    userId: vote.userId,
    isApproval: vote !== rejection,
    counts: vote === rejection || counted.includes(vote.userId),
    method: vote.signIn ?? 'key',
    time: formatTime(vote.at),
    start: vote.start === undefined ? undefined : formatTime(vote.start),
    comment: vote.comment,
    message: vote.message,
  });
  const votes = [...approvals, ...(rejection ? [rejection] : [])].map(briefVote);
  return { id: String(index + 1), operatorId: operator, subject, seconds, reason, required, outcome, votes };
}

async function briefActions({ database, caller }: Call, request: StoredRequest): Promise<Briefing['actions']> {
  const { actions } = JSON.parse(request.content) as RequestContent;
  const hasCustom = caller.type === 'user' && actions.some(({ level }) => level === 'custom');
  const custom = hasCustom ? await loadCustomActions(database) : [];
  return actions.map((action) => {
    const { title, description } = findAction(action.name) ?? custom.find(({ name }) => name === action.name) ?? {};
    return { ...action, title, description };
  });
}

async function userNamesIn(
  { database }: Call,
  { id, life, modifiedBy }: StoredRequest,
): Promise<Briefing['userNames']> {
  const slice = { where: { thread: threadKey(id, 'history') }, includesRemoved: true, limit: ENTRIES_WITH_NAMES };
  const history = await entries.slice(database, { ...slice, sortBy: 'name', isDescending: false });
  const votes = life.petitions.flatMap(({ approvals, rejection }) => [...approvals, ...(rejection ? [rejection] : [])]);
  const actors = [modifiedBy, ...history.map(({ shown }) => shown.userId), ...votes.map(({ userId }) => userId)];
  const names: Record<string, string> = {};
  for (const actor of new Set(actors.map(String))) {
    const user = await users.get(database, actor);
    if (user) names[actor] = user.name;
  }
  return names;
}

async function commonPart(call: Call, request: StoredRequest): Promise<Omit<Briefing, 'steps' | 'userNames'>> {
  const { life } = request;
  return {
    request: presentRequest(request),
    stage: stageOf(life),
    remark: life.remark,
    actions: await briefActions(call, request),
    petitions: life.petitions.map(briefPetition),
  };
}

export async function briefUser(call: Call): Promise<Reply> {
  const request = await upToDate(call, await loadForUser(call, 'OPERATOR_CONTROL_ACCESSREQUEST_READ'));
  const body: Briefing = {
    ...(await commonPart(call, request)),
    ...(await stepsOfApprover(call, request)),
    compartmentName: compartmentName(call, request.compartmentId),
    userNames: await userNamesIn(call, request),
  };
  return { status: 200, body };
}

export async function briefOperator(call: Call): Promise<Reply> {
  const { request: stored, alias } = await loadPart(call);
  const request = await upToDate(call, stored);
  const body: Briefing = {
    ...(await commonPart(call, request)),
    steps: stepsOfOperator(request, alias),
    userNames: {},
  };
  return { status: 200, body };
}
