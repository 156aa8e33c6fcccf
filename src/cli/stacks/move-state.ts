import { readLocalState, retireLocalState } from '../../../constructs/internal/local-state';
import { forwardingPath, statePath } from '../../../constructs/internal/state-files';
import type { Client } from '../../client/client';
import { writePrivateFile } from '../../client/files';
import { findSharedState, uploadState } from '../../client/stacks/states';
import { UserError } from '../../model/errors';
import { readStateFacts, type StatePlace } from '../../model/stacks/state';
import { countOf, quote } from '../../model/text';
import { LocalKeeper } from './local-keeper';
import { recoverRuns } from './recovery';
import { StackLock } from './stack-lock';

export function writeForwarding(home: string, stack: string, place: StatePlace): void {
  writePrivateFile(forwardingPath(home, stack), `${JSON.stringify(place)}\n`);
}

/** Uploads a stack's local state, and keeps the file as a backup. Run again after a crash, it finishes the job. */
export function moveState(client: Client, home: string, stack: string, place: StatePlace): Promise<string> {
  const file = statePath(home, stack);
  return StackLock.of(home, stack).hold(async () => {
    await recoverRuns(home, stack, new LocalKeeper(file));
    const text = readLocalState(file);
    if (text === undefined) return `The state of ${stack} has moved to the backend already.`;
    const local = readStateFacts(text, file);
    const { latest } = (await findSharedState(client, place)) ?? {};
    if (latest && latest.resourceCount > 0 && latest.lineage !== local.lineage) {
      throw new UserError(
        `${file} and the shared state ${quote(place.name)} are unrelated, and both manage objects, so neither was changed. ` +
          'Delete the one that is outdated, or give this stack another name',
      );
    }
    if (latest?.lineage !== local.lineage || latest.serial <= local.serial)
      await uploadState(client, place, Buffer.from(text));
    writeForwarding(home, stack, place);
    const backup = retireLocalState(file);
    return `Moved the state of ${stack}, with ${countOf(local.resourceCount, 'object')}, to the backend. ${backup} is a backup.`;
  });
}
