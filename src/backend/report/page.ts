import type { ReportStatus } from '../../model/evidence/api';
import { shortfallsOf } from '../../model/evidence/shortfalls';
import { countOf } from '../../model/text';
import { chainLine, describeExpiry, type Dossier, requestLine } from '../evidence/dossier';
import { tallyOf } from '../evidence/pages';
import { chainPart, type CountedChain, titleOf } from './chain-part';
import { type Markup, markup, row, table, when } from './markup';
import { decisionsPart, historyPart, requestPart } from './request-part';
import { CONTENT_POLICY, STYLE } from './style';

/** A node that held the grant makes the report available even if it sent nothing: that has to be told. */
export function statusOf({ isExpired, holders }: Dossier): ReportStatus {
  if (isExpired) return 'EXPIRED';
  return holders.length > 0 ? 'AVAILABLE' : 'NOTAVAILABLE';
}

function lossesOf({ id, opening, head, tally }: CountedChain): string[] {
  const lost = Object.values(tally).reduce((rest, count) => rest - count, head.position);
  if (lost === 0) return [];
  return [`The database has lost ${countOf(lost, 'record')} of the chain ${id} from ${opening.nodeName}.`];
}

function verdictOf(dossier: Dossier, chains: readonly CountedChain[]): Markup {
  const box = (look: string, title: string, text: Markup): Markup =>
    markup`<div class="verdict ${look}"><b>${title}</b> ${text}</div>\n`;
  if (dossier.isExpired) return box('bad', 'This report has expired.', markup`${describeExpiry(dossier)}`);
  const summaries = chains.map((chain) => ({ ...chainLine(chain), isSealed: chain.head.isSealed, gaps: chain.gaps }));
  const problems = [
    ...shortfallsOf(requestLine(dossier.request), dossier.holders, summaries),
    ...chains.flatMap(lossesOf),
  ];
  if (problems.length > 0)
    return box(
      'bad',
      'This record is incomplete.',
      markup`<ul>${problems.map((text) => markup`<li>${text}</li>`)}</ul>`,
    );
  if (chains.length === 0) return box('good', 'Nothing happened.', markup`No node was ever given this access.`);
  const why = markup`The request has finished, and every node that held it has sealed its records, with no gap.`;
  return box('good', 'This record is complete.', why);
}

function overviewRow(chain: CountedChain): Markup {
  const { login = 0, command = 0, privileged = 0, transfer = 0, gap = 0 } = chain.tally;
  const link = markup`<a href="#chain-${chain.id}">${titleOf(chain)}</a>`;
  return row(link, login, command, privileged, transfer, gap, chain.head.isSealed ? 'Yes' : markup`<b>No</b>`);
}

async function* pieces(dossier: Dossier): AsyncGenerator<Markup> {
  const { database, request, time, isExpired } = dossier;
  yield markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${CONTENT_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Operator activity: ${request.requestId}</title>
<style>${STYLE}</style></head><body>
<h1>Operator activity: ${request.requestId}</h1>
<p class="note">Made at ${when(time)} UTC. This page is not signed; <code>opctl evidence export</code> gives the proof.</p>
<nav><a href="#request">Request</a> · <a href="#decisions">Who approved what</a> · <a href="#history">History</a></nav>\n`;
  const chains: CountedChain[] = [];
  for (const chain of isExpired ? [] : dossier.chains) chains.push({ ...chain, tally: await tallyOf(database, chain) });
  yield verdictOf(dossier, chains);
  const counts = ['Logins', 'Commands', 'Privileged, or refused', 'Transfers', 'Gaps', 'Sealed'];
  const columns = { Node: '', ...Object.fromEntries(counts.map((name) => [name, 'short'])) };
  if (chains.length > 0) yield* table(columns, chains.map(overviewRow));
  yield requestPart(dossier);
  yield* decisionsPart(dossier);
  for (const chain of chains) yield* chainPart(database, chain);
  yield* historyPart(dossier);
  yield markup`<p class="note">End of the report.</p></body></html>\n`;
}

export async function* reportPage(dossier: Dossier): AsyncGenerator<string> {
  for await (const { source } of pieces(dossier)) yield source;
}
