import { spawnSync } from 'node:child_process';
import { mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../model/errors';
import type { Layout } from './layout';
import { systemProgram } from './programs';

/** Long enough for the watchdog of an agent that has just died to clean up. */
const PATIENCE_SECONDS = 5;

/** Takes the lock of a node's agent. It lasts as long as any process has the descriptor. */
export function lockNode({ dataFolder }: Layout): number {
  mkdirSync(dataFolder, { recursive: true, mode: 0o700 });
  const descriptor = openSync(join(dataFolder, 'lock'), 'w', 0o600);
  const words = ['--wait', String(PATIENCE_SECONDS), '3'];
  const { status } = spawnSync(systemProgram('flock'), words, { stdio: ['ignore', 'ignore', 'ignore', descriptor] });
  if (status !== 0) throw new UserError(`another agent is running with ${dataFolder}`);
  return descriptor;
}
