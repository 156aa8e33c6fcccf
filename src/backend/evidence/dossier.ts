import type { ChainLine, HolderLine, RequestLine } from '../../model/evidence/format';
import { keepingEnds } from '../audit/retention';
import { type Chain, chains } from '../audit/tables';
import type { Database } from '../database/schema';
import { DELETED } from '../database/table';
import { ApiError } from '../http/errors';
import type { Call } from '../http/route';
import { type Holding, holdings } from '../nodes/tables';
import { findRequest } from '../requests/reading';
import type { StoredRequest } from '../requests/tables';
import { type Heard, hearingsOf } from './decisions';

export const READING = 'OPERATOR_CONTROL_ACCESSREQUEST_READ';

/** All that is known of a request at one time, but for its history and its records, which are read in pages. */
export interface Dossier {
  readonly database: Database;
  readonly time: string;
  readonly request: StoredRequest;
  readonly hearings: readonly Heard[];
  readonly holders: readonly HolderLine[];
  readonly chains: readonly Chain[];
  /** Unset until the request has ended. */
  readonly keptUntil?: string;
  readonly isExpired: boolean;
}

/** A node writes its own name into a chain, and could write another's. */
function withTrueName(chain: Chain, held: readonly Holding[]): Chain {
  const { opening } = chain;
  const { nodeName } = held.find(({ nodeId }) => nodeId === opening.nodeId) ?? opening;
  return { ...chain, opening: { ...opening, nodeName } };
}

/** The request is read first: if that has finished, nothing that is read after it can lack a node. */
export async function openDossier(call: Call): Promise<Dossier> {
  const { database, gate, now } = call;
  const [request, need] = [await findRequest(call), { permissions: [READING] } as const];
  if (!request) throw gate.missing(need);
  gate.require(need, { compartmentId: request.compartmentId });
  const own = { accessRequestId: request.id };
  const held = await holdings.find(database, own, { includesRemoved: true });
  const found = await chains.find(database, own, { includesRemoved: true });
  const [time, keptUntil] = [now.toISOString(), request.life.ending && keepingEnds(request.life.ending.at)];
  return {
    ...{
      database,
      time,
      request,
      chains: found.map((chain) => withTrueName(chain, held)),
      keptUntil,
      hearings: await hearingsOf(database, request),
    },
    holders: held.map(({ nodeId, nodeName, grantId: operatorId, account, chains: named }) => {
      return { type: 'holder', nodeId, nodeName, operatorId, account, chains: named };
    }),
    isExpired: (keptUntil ?? time) < time || found.some(({ lifecycleState }) => lifecycleState === DELETED),
  };
}

export function describeExpiry({ request, keptUntil }: Dossier): string {
  return `The records of ${request.requestId} were kept for a year after it ended, until ${keptUntil}, and are gone.`;
}

export async function openKeptDossier(call: Call): Promise<Dossier> {
  const dossier = await openDossier(call);
  if (dossier.isExpired) throw new ApiError(410, 'Expired', describeExpiry(dossier));
  return dossier;
}

export function requestLine(request: StoredRequest): RequestLine {
  const { id, requestId: name, resourceName, lifecycleState: state, life, content } = request;
  return { type: 'request', id, name, resourceName, state, isFinished: life.phase === 'ended', content };
}

export function chainLine({ id, opening, head, refusal }: Chain): ChainLine {
  const { nodeId, nodeName, operatorId, account } = opening;
  return { type: 'chain', id, nodeId, nodeName, operatorId, account, length: head.position, refusal };
}
