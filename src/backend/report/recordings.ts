import { StringDecoder } from 'node:string_decoder';
import { toBuffer } from '../../model/audit/bytes';
import type { Link, Stream } from '../../model/audit/records';
import { type Recording, recordingId } from '../../model/evidence/api';
import { terminalSafeJson } from '../../model/json';
import type { Chain } from '../audit/tables';
import type { Database } from '../database/schema';
import type { Dossier } from '../evidence/dossier';
import { recordsOf, tallyOf } from '../evidence/pages';

const USUAL_TERMINAL = { columns: 80, rows: 24 };

export interface Found {
  readonly chain: Chain;
  readonly start: Stream & Link;
}

/** The streams of those chains in which output was recorded. */
export async function* recordedStreams({ database, chains }: Dossier): AsyncGenerator<Found> {
  for (const chain of chains) {
    if (!(await tallyOf(database, chain)).output) continue;
    const seen = new Set<number>();
    for await (const start of recordsOf(database, chain, ['stream'])) {
      if (!seen.has(start.stream)) yield { chain, start };
      seen.add(start.stream);
    }
  }
}

export function presentRecording({ chain, start }: Found): Recording {
  const [{ nodeName, operatorId }, { stream, session, terminal, time }] = [chain.opening, start];
  const id = recordingId(chain.id, stream);
  return { id, nodeName, operatorId, session, isTerminal: Boolean(terminal), timeStarted: time };
}

/** One stream as asciicast v2. */
export async function* asciicast(database: Database, { chain, start }: Found): AsyncGenerator<string> {
  const [began, { columns, rows }] = [Date.parse(start.time), start.terminal ?? USUAL_TERMINAL];
  const size = { width: columns || USUAL_TERMINAL.columns, height: rows || USUAL_TERMINAL.rows };
  const title = `${chain.opening.nodeName}, stream ${start.stream}`;
  yield `${terminalSafeJson({ version: 2, ...size, timestamp: Math.floor(began / 1000), title })}\n`;

  let elapsed = 0;
  const event = (code: string, data: string): string => data && `${terminalSafeJson([elapsed / 1000, code, data])}\n`;
  // A decoder keeps the start of a character until the record that has its end.
  const [output, input] = [new StringDecoder(), new StringDecoder()];
  for await (const record of recordsOf(database, chain, ['stream', 'input', 'output', 'gap'])) {
    if (record.position <= start.position || (record.kind !== 'gap' && record.stream !== start.stream)) continue;
    if (record.kind === 'gap') {
      yield event('m', `Records may be missing: ${record.why}`);
      continue;
    }
    // The node's clock may be set back, and a player's cannot.
    elapsed = Math.max(elapsed, Date.parse(record.time) - began);
    if (record.kind === 'stream')
      yield event('r', record.terminal ? `${record.terminal.columns}x${record.terminal.rows}` : '');
    else if (record.kind === 'input') yield event('i', input.write(toBuffer(record.data ?? '')));
    else yield event('o', output.write(toBuffer(record.data)));
  }
  yield event('i', input.end()) + event('o', output.end());
}
