import { describePlace } from '../model/evidence/flaw';
import type { ChainSummary } from '../model/evidence/shortfalls';
import type { Decision, Findings, Verdict } from '../model/evidence/verify';
import { countOf } from '../model/text';
import { table } from './output';

const METHODS = {
  key: 'signed',
  session: "NOT SIGNED: made in the console, on the backend's word",
  automatic: "automatic, on the backend's word",
} as const;

function decisionRow({ petition, subject, action, method, counts, userId, userName, time }: Decision): string[] {
  const what = `${action === 'approve' ? 'approved' : 'rejected'}${counts ? '' : ' (does not count)'}`;
  return [`${petition}. ${subject.toLowerCase()}`, what, userName ?? userId ?? '', time ?? '', METHODS[method]];
}

function chainRow({ id, nodeName, account, length, isSealed }: ChainSummary): string[] {
  return [id, nodeName, account, countOf(length, 'record'), isSealed ? 'sealed' : 'NOT SEALED'];
}

function section(title: string, rows: string[][]): string[] {
  return ['', title, ...(rows.length > 0 ? table(rows) : ['none']).map((line) => `  ${line}`)];
}

function conclusionOf({ shortfalls, keys }: Findings): string[] {
  const warning =
    'Anyone can make a file with keys of their own: compare the fingerprints, or pin them (--backend-key).';
  return [
    ...(keys.some(({ role, isPinned }) => role === 'backend' && isPinned) ? [] : [warning]),
    shortfalls.length > 0
      ? 'INCOMPLETE: every signature holds, but this may not be all that happened.'
      : 'Verified and complete: every signature holds, and no record is missing.',
    ...shortfalls.map((text) => `  ${text}`),
  ];
}

export function describeVerdict(file: string, verdict: Verdict): string[] {
  if (verdict.verdict === 'invalid')
    return [`INVALID: ${file}, ${describePlace(verdict.flaw)}: ${verdict.flaw.message}`];
  const { request, timeExported, decisions, chains, keys } = verdict;
  const keyRows = keys.map((key) => [key.role, key.fingerprint, key.isPinned ? 'pinned' : 'not pinned', key.owner]);
  return [
    `${request.name} for ${request.resourceName}: ${request.state} when exported at ${timeExported}`,
    request.id,
    ...section('Decisions', decisions.map(decisionRow)),
    ...section('Chains', chains.map(chainRow)),
    ...section('Keys relied on', keyRows),
    '',
    ...conclusionOf(verdict),
  ];
}
