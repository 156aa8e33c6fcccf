import { countOf } from '../../model/text';
import type { Chain } from '../audit/tables';
import type { Database } from '../database/schema';
import { recordsOf, type Tally } from '../evidence/pages';
import * as keystrokes from './keystrokes';
import { facts, type Markup, markup, table } from './markup';
import { processTree } from './process-tree';
import { COLUMNS, type Shown, timelineRows } from './timeline';
import { code } from './words';

export interface CountedChain extends Chain {
  readonly tally: Tally;
}

const EVERYTHING = ['open', 'login', 'logout', 'command', 'privileged', 'transfer', 'gap', 'seal'] as const;
const NONE = markup`<p class="note">None recorded.</p>\n`;

export function titleOf({ opening }: Chain): string {
  return `${opening.nodeName}, account ${opening.account}`;
}

/** What one node saw of one account. Each section reads the chain anew, so that none has to be held in memory. */
export async function* chainPart(database: Database, chain: CountedChain): AsyncGenerator<Markup> {
  const { id, opening, head, tally } = chain;
  const setting = { account: opening.account, hasOutput: Boolean(tally.output) };
  const excerpt = (kinds: readonly Shown['kind'][]): Iterable<Markup> | AsyncIterable<Markup> =>
    kinds.some((kind) => tally[kind])
      ? table(COLUMNS, timelineRows(recordsOf(database, chain, kinds), setting))
      : [NONE];

  yield markup`<h2 id="chain-${id}">On ${titleOf(chain)}</h2>\n`;
  yield facts({
    Operator: code(opening.operatorId),
    Node: markup`<bdi>${opening.hostname}</bdi>, layer ${opening.layer}, ${code(opening.nodeId)}`,
    Chain: markup`${code(id)}, ${countOf(head.position, 'record')}, ${head.isSealed ? 'sealed' : markup`<b>not sealed</b>`}`,
    'Hash of its last record': code(head.hash),
    Output:
      tally.output &&
      markup`${countOf(tally.output, 'record')}, not shown here. <code>opctl request recordings</code> lists them for replay.`,
  });
  if (tally.gap) {
    yield markup`<h3>Gaps</h3>\n`;
    yield* excerpt(['gap']);
  }
  yield markup`<h3>Logins</h3>\n`;
  yield* excerpt(['login', 'logout', 'stream']);
  yield markup`<h3>Privileged commands, refusals and transfers</h3>\n`;
  yield* excerpt(['privileged', 'transfer']);
  yield markup`<h3>Keystrokes</h3>\n`;
  if (tally.input) yield* table(keystrokes.COLUMNS, keystrokes.keystrokeRows(recordsOf(database, chain, ['input'])));
  else yield NONE;

  yield markup`<h3>Every command, in order</h3>
<p class="note">The agent's own commands, which set up each session, are among them. Nothing marks those, since an
operator could imitate any of them. Below each command is what the kernel saw: the file, the user and the folder.</p>\n`;
  yield* excerpt(EVERYTHING);
  yield markup`<h3>Process tree</h3>\n`;
  if (!tally.command) return yield NONE;
  yield markup`<pre>`;
  for await (const line of processTree(database, chain)) yield markup`${line}\n`;
  yield markup`</pre>\n`;
}
