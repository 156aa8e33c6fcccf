import { countOf } from '../text';
import type { ChainLine, HolderLine, RequestLine } from './format';

export interface ChainSummary extends Omit<ChainLine, 'type'> {
  readonly isSealed: boolean;
  readonly gaps: number;
}

function ofChain({ id, nodeName, length, isSealed, gaps, refusal }: ChainSummary): (string | false)[] {
  const chain = `The chain ${id} from ${nodeName}`;
  return [
    !isSealed && `${chain} is not sealed: more may have happened after record ${length}.`,
    gaps > 0 && `${chain} has ${countOf(gaps, 'gap')} where the node may have lost records.`,
    refusal !== undefined && `${chain} had records refused, which stay on the node: ${refusal}.`,
  ];
}

function ofHolder(holder: HolderLine, chains: readonly ChainSummary[]): string | false {
  const { nodeId, nodeName, operatorId, account } = holder;
  const own = chains.filter((chain) => chain.nodeId === nodeId && chain.operatorId === operatorId);
  const lacking = (what: string): string =>
    `The node ${nodeName} held the grant of ${operatorId}, and sent no records ${what}.`;
  if (own.length === 0) return lacking('at all');
  if (account !== undefined && !own.some((chain) => chain.account === account))
    return lacking(`of its account ${account}`);
  const present = new Set(own.map(({ id }) => id));
  const missing = holder.chains?.filter((id) => !present.has(id)) ?? [];
  return missing.length > 0 && lacking(`of the chain ${missing.join(', nor of ')}`);
}

/** Why the records may not be all that happened. Reports and the verifier both ask this, so they cannot disagree. */
export function shortfallsOf(
  { isFinished, state }: RequestLine,
  holders: readonly HolderLine[],
  chains: readonly ChainSummary[],
): string[] {
  return [
    !isFinished && `The request has not finished: it is ${state}.`,
    ...holders.map((holder) => ofHolder(holder, chains)),
    ...chains.flatMap(ofChain),
  ].filter((text) => text !== false);
}
