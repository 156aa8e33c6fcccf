import { closeSync, existsSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, ServiceError } from '../client/client';
import { UserError } from '../model/errors';
import { LINK_PATHS, type Orders, type Report } from '../model/nodes/link';
import { Connection } from './connection';
import { startAuditd } from './host/auditd';
import { Layout } from './host/layout';
import { lockNode } from './host/lock';
import { sweep } from './host/sweep';
import { type Identity, profileOf } from './identity';
import { Recorder, unsealedUids } from './recorder';
import type { Cursor } from './spool/cursor';

/** How long a receiver may take nothing before it is given up. */
const STALL_MILLISECONDS = 25_000;
/** Starts the name of a spool that is kept, in the data folder, after its node has gone. */
export const KEPT_SPOOL = 'undelivered-';

/** How a node has last described itself. A removed node need not. */
export type LastReport = Pick<Report, 'address' | 'hostKey' | 'agentVersion'>;

/** The node's orders, or nothing if the backend no longer accepts its key. */
export async function ordersOf(identity: Identity): Promise<Orders | undefined> {
  try {
    return (await new Client(profileOf(identity)).request<Orders>({ method: 'GET', path: LINK_PATHS.grants })).body;
  } catch (error) {
    if (error instanceof ServiceError && error.status === 401) return undefined;
    throw error;
  }
}

/** Waits for as long as a receiver makes progress, and returns whether it has everything. */
async function drain(cursor: Cursor): Promise<boolean> {
  let least = cursor.backlog;
  let deadline = performance.now() + STALL_MILLISECONDS;
  while (cursor.backlog > 0 && performance.now() < deadline) {
    await sleep(20);
    if (cursor.backlog >= least) continue;
    least = cursor.backlog;
    deadline = performance.now() + STALL_MILLISECONDS;
  }
  return cursor.backlog === 0;
}

/** Seals the chains of an agent that died, and empties the spool. Returns whether both receivers have all of it. */
async function deliver(identity: Identity, layout: Layout, orders?: Orders): Promise<boolean> {
  const uids = unsealedUids(layout);
  const recorder = new Recorder(identity, layout, new Connection(() => profileOf(identity)), {
    uids: { first: Math.min(...uids), last: Math.max(...uids) },
    spoolBytes: Infinity,
    hypervisorFolders: [],
    log: () => undefined,
  });
  const { forwarding } = recorder;
  try {
    if (orders?.syslog) forwarding.forwardTo(orders.syslog);
    forwarding.finish();
    if (uids.length > 0) {
      await startAuditd();
      await recorder.start();
    }
    if (orders && !(await drain(forwarding.backend))) throw new UserError(forwarding.delay);
    return (await drain(forwarding.syslog)) && forwarding.backend.backlog === 0;
  } finally {
    forwarding.stop();
    // Sealing has put the audit rules back.
    if (uids.length > 0) await sweep(layout);
  }
}

/** An agent that had died, or missed the backend as it stopped, has not said itself that its grants are gone. */
async function confirm(identity: Identity, { turn, isRemoved }: Orders, lastReport?: LastReport): Promise<void> {
  // A node that has never reported has never been given a grant.
  if (!isRemoved && !lastReport) return;
  const body: Partial<Report> = { ...lastReport, turn, accounts: [], isLeaving: true };
  await new Client(profileOf(identity)).request({ method: 'POST', path: LINK_PATHS.reports, body });
}

/** Whether a spool has records that the backend refused, or that could not be read. */
function hasRejects(spool: string): boolean {
  return readdirSync(spool).some((name) => /^refused\.|\.damaged-/.test(name));
}

/**
 * Finishes a node's work on this machine, once its agent has stopped: clears its accounts, seals and delivers its
 * records, and tells the backend. A spool that cannot be delivered in full is kept, and its new path is returned.
 */
export async function windUp(
  identity: Identity,
  dataFolder: string,
  lastReport?: LastReport,
): Promise<string | undefined> {
  const layout = new Layout(identity.nodeId, resolve(dataFolder));
  const lock = lockNode(layout);
  try {
    await sweep(layout);
    const orders = await ordersOf(identity);
    const hasSpool = existsSync(layout.spool);
    const isDelivered = !hasSpool || (await deliver(identity, layout, orders));
    if (orders) await confirm(identity, orders, lastReport);
    if (isDelivered && !(hasSpool && hasRejects(layout.spool))) {
      rmSync(layout.spool, { recursive: true, force: true });
      return undefined;
    }
    const kept = join(layout.dataFolder, `${KEPT_SPOOL}${layout.name}-${Date.now()}`);
    renameSync(layout.spool, kept);
    return kept;
  } finally {
    closeSync(lock);
  }
}

export function describeKeptSpool(folder: string): string {
  return `records that the backend or syslog did not take are kept in ${folder}`;
}
