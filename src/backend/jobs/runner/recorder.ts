import { stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from '../../../model/errors';
import { printable } from '../../../model/text';
import { type Services, write } from '../../http/services';
import { type Snapshot, snapshotOf } from '../../states/history';
import { appendLog, type LogLine } from '../logs';
import { keepState, runningJob } from '../progress';
import type { Workspace } from './workspace';

const SHORTEST_PAUSE_MILLISECONDS = 100;
/** A large state is saved less often, so that saving does not take up the backend. */
const PAUSE_MILLISECONDS_PER_BYTE = 200 / 2 ** 20;
const REREAD_MILLISECONDS = 2;
const MOST_REREADS = 100;
const LONGEST_LINE = 8192;
const LARGEST_LOG = 32 * 2 ** 20;
/** About what a line's time and job take up. */
const LINE_OVERHEAD = 100;

export async function readStateText(workspace: Workspace): Promise<string | undefined> {
  let text = (await workspace.read(workspace.stateFile))?.toString();
  // Terraform empties the file before it writes.
  for (let tries = 0; text === '' && tries < MOST_REREADS; tries++) {
    await sleep(REREAD_MILLISECONDS);
    text = (await workspace.read(workspace.stateFile))?.toString();
  }
  return text;
}

/** Nothing if Terraform was in the middle of writing it. */
export async function snapshotIfWhole(text: string | undefined): Promise<Snapshot | undefined> {
  if (!text) return undefined;
  return snapshotOf(text, 'The state').catch((error: unknown) => {
    if (!(error instanceof UserError)) throw error;
    return undefined;
  });
}

/**
 * Copies a running job's output and state to the database. Terraform rewrites a local state after each object, but
 * sends a remote one only every 20 seconds, so the job's state is local.
 */
export class Recorder {
  private lines: LogLine[] = [];
  private logSize = 0;
  private savedStamp?: string;
  private stateSize = 0;
  private reading: Promise<unknown> = Promise.resolve();
  private readonly stopping = new AbortController();
  private readonly loop: Promise<void>;

  constructor(
    private readonly services: Services,
    private readonly jobId: string,
    private readonly workspace: Workspace,
  ) {
    this.loop = this.record();
  }

  say(level: LogLine['level'], text: string): void {
    if (this.logSize > LARGEST_LOG) return;
    const message = printable(text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE)}…` : text).toWellFormed();
    const created_at = this.services.clock().toISOString();
    this.lines.push({ level, message, created_at });
    this.logSize += message.length + LINE_OVERHEAD;
    if (this.logSize > LARGEST_LOG) this.lines.push({ level: 'WARN', message: 'The log is full.', created_at });
  }

  /** From now on, changes to the state file are kept. */
  async watchState(): Promise<void> {
    this.savedStamp = await this.stamp();
  }

  /** A busy Terraform leaves its state whole only while it waits for an answer, so the job's calls wait for this. */
  async stateRead(): Promise<void> {
    await this.reading.catch(() => undefined);
  }

  /** Resolves once all that the job has produced is stored. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await this.loop;
    await this.save();
  }

  private async record(): Promise<void> {
    while (await this.pause()) {
      // What could not be saved is still there for the next round, and the last one reports its failure.
      await this.save().catch(() => undefined);
    }
  }

  /** Resolves to whether recording goes on. */
  private pause(): Promise<boolean> {
    const milliseconds = Math.max(SHORTEST_PAUSE_MILLISECONDS, this.stateSize * PAUSE_MILLISECONDS_PER_BYTE);
    return sleep(milliseconds, true, { signal: this.stopping.signal }).catch(() => false);
  }

  private async stamp(): Promise<string> {
    const stats = await stat(this.workspace.stateFile).catch(() => undefined);
    this.stateSize = stats?.size || this.stateSize;
    return `${stats?.mtimeMs} ${stats?.size}`;
  }

  private async save(): Promise<void> {
    const stamp = this.savedStamp && (await this.stamp());
    const text = stamp === this.savedStamp ? undefined : await (this.reading = readStateText(this.workspace));
    const snapshot = await snapshotIfWhole(text);
    const lines = [...this.lines];
    if (!snapshot && lines.length === 0) return;
    await write(this.services, async (moment) => {
      const job = await runningJob(moment.database, this.jobId);
      if (job) await appendLog(moment.database, job.id, lines);
      if (job && snapshot) await keepState(moment, job, snapshot);
    });
    this.lines = this.lines.slice(lines.length);
    if (snapshot) this.savedStamp = stamp;
  }
}
