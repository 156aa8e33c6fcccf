import type { AuditRecord, Command, Link } from '../../model/audit/records';
import { recordingId } from '../../model/evidence/api';
import { type Content, type Markup, markup, when } from './markup';
import { code, inFull } from './words';

export const COLUMNS = { Record: 'number', 'Time (UTC)': 'time', Session: 'number', What: '' };
const MOST_FOLDED = 30;

/** Keystrokes have a table of their own, and output is not shown. */
export type Shown = Exclude<AuditRecord, { kind: 'input' | 'output' }>;
type Exec = Command & Link;

export interface Setting {
  readonly account: string;
  readonly hasOutput: boolean;
}

function* line(record: Shown, look: string, ...parts: (Markup | Iterable<Markup>)[]): Generator<Markup> {
  const [{ position, time }, session] = [record, 'session' in record && record.session];
  yield markup`<tr${look !== '' && markup` class="${look}"`}><td>${position}</td><td>${when(time)}</td><td>${session}</td><td>`;
  for (const part of parts) yield* Symbol.iterator in part ? part : [part];
  yield markup`</td></tr>\n`;
}

/** The kernel's account of a command. Its arguments cannot be trusted to name it: the first is as free as the rest. */
function circumstances(command: Exec, { account }: Setting): Markup {
  const { file, program, folder, user, effectiveUser, pid, parent, terminal, error } = command;
  const isScript = !error && JSON.stringify(file) !== JSON.stringify(program);
  const what = error
    ? markup`tried by ${code(program)}`
    : markup`${code(file)}${isScript && markup` → ${code(program)}`}`;
  const name = effectiveUser === account ? code(account) : markup`<b>${code(effectiveUser)}</b>`;
  const who = markup`${name}${user !== effectiveUser && markup` (real user ${code(user)})`}`;
  const where = markup`${code(folder)}${terminal && markup` on ${code(terminal)}`}`;
  return markup`<small>${what} as ${who} in ${where}, process ${pid}, parent ${parent}</small>`;
}

function refused(refusal?: string): Content {
  return refusal !== undefined && markup`<small>Why refused: <bdi>${refusal}</bdi></small>`;
}

function rowOf(record: Shown, setting: Setting): Iterable<Markup> {
  switch (record.kind) {
    case 'open':
      return line(record, 'mark', markup`<b>Recording began</b> for the account ${code(record.account)}`);
    case 'login':
      return line(record, 'mark', markup`<b>Logged in</b>, process ${record.pid}`);
    case 'logout':
      return line(record, 'mark', markup`<b>${record.serial === undefined ? 'Connection cut off' : 'Logged out'}</b>`);
    case 'stream': {
      const { chain, stream, terminal } = record;
      const what = terminal ? `a terminal of ${terminal.columns}×${terminal.rows}` : 'no terminal';
      const recording = setting.hasOutput && markup`<small>Recording ${code(recordingId(chain, stream))}</small>`;
      return line(record, '', markup`Stream ${stream}, with ${what}${recording}`);
    }
    case 'command': {
      const failure = markup`<kbd>did not start: ${record.error}</kbd> ${code(record.file)}`;
      return line(record, '', record.error ? failure : inFull(record.arguments), circumstances(record, setting));
    }
    case 'privileged': {
      const [look, title] = record.refusal === undefined ? ['raised', 'Privileged'] : ['bad', 'Refused'];
      const after = markup`<small>in ${code(record.folder)}</small>${refused(record.refusal)}`;
      return line(record, look, markup`<b>${title}</b> `, inFull(record.arguments), after);
    }
    case 'transfer': {
      const { protocol, direction, paths, refusal } = record;
      const [look, title] = refusal === undefined ? ['raised', 'Transfer'] : ['bad', 'Refused transfer'];
      const way = direction && (direction === 'in' ? ' to the node' : ' from the node');
      const start = markup`<b>${title}</b> by ${protocol}${way} `;
      return line(record, look, start, inFull(paths, 'path'), markup`${refused(refusal)}`);
    }
    case 'gap':
      return line(record, 'bad', markup`<b>Gap: records may be missing here.</b> <bdi>${record.why}</bdi>`);
    case 'seal':
      return line(record, 'mark', markup`<b>Sealed:</b> <bdi>${record.why}</bdi>`);
  }
}

/** One process looking through `PATH`. Nothing ran, and it is the kernel that says so. */
function searchRow(tries: readonly Exec[], setting: Setting): Iterable<Markup> {
  const [first, second] = tries;
  if (!first || !second) return first ? rowOf(first, setting) : [];
  const each = tries.map(
    (exec) => markup`<div>Record ${exec.position}: ${code(exec.file)}${circumstances(exec, setting)}</div>`,
  );
  const summary = markup`<summary class="note">Process ${first.pid} tried ${tries.length} files that do not exist</summary>`;
  return line(first, '', markup`<details>${summary}${each}</details>`);
}

export async function* timelineRows(records: AsyncIterable<Shown>, setting: Setting): AsyncGenerator<Markup> {
  const tries: Exec[] = [];
  for await (const record of records) {
    const isTry = record.kind === 'command' && record.error === 'ENOENT';
    const goesOn = isTry && tries[0]?.pid === record.pid && tries.length < MOST_FOLDED;
    if (!goesOn && tries.length > 0) yield* searchRow(tries.splice(0), setting);
    if (isTry) tries.push(record);
    else yield* rowOf(record, setting);
  }
  yield* searchRow(tries, setting);
}
