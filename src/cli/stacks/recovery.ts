import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { keepAside } from '../../../constructs/internal/local-state';
import { statePath } from '../../../constructs/internal/state-files';
import { stateFactsOf } from '../../model/stacks/state';
import { countOf } from '../../model/text';
import { RunFolder } from './run-folder';
import { waitOut } from './stack-lock';
import type { StateKeeper } from './state-keeper';

const ORPHAN_WAIT_MINUTES = 15;

/** A state gets its lineage when it is first saved, so one that never was has none. */
function withLineage(text: string): string {
  return text.replace(/^( {2}"lineage": )""/m, `$1"${randomUUID()}"`);
}

/** Stores what a run's Terraform could not save, or else keeps it beside the state. Then removes the run's folder. */
export async function recoverRun(home: string, stack: string, keeper: StateKeeper, run: RunFolder): Promise<void> {
  // It is left to finish: a signal might be its second, at which Terraform ends without saving anything.
  await waitOut(ORPHAN_WAIT_MINUTES, () => {
    const pid = run.runningTerraform;
    return pid ? `the Terraform of an interrupted run is still working on ${stack}, as process ${pid}` : undefined;
  });
  const unsaved = existsSync(run.unsavedFile) ? withLineage(readFileSync(run.unsavedFile, 'utf8')) : '';
  const facts = stateFactsOf(unsaved);
  const isStored = await keeper.recover(run.id, facts && unsaved);
  if (facts && isStored) {
    const objects = countOf(facts.resourceCount, 'object');
    console.error(`Recovered the state of ${stack}, with ${objects}, which Terraform had been unable to save.`);
  } else if (unsaved) {
    const kept = keepAside(statePath(home, stack), 'unsaved', unsaved);
    const why = facts ? 'the stored state may have changed since' : 'it is cut short';
    console.error(
      `Terraform had been unable to save a state of ${stack}. It is not used, as ${why}, but kept as ${kept}.`,
    );
  }
  run.remove();
}

/** Recovers from every run on a stack that was killed or could not save. The caller holds the stack's lock. */
export async function recoverRuns(home: string, stack: string, keeper: StateKeeper): Promise<void> {
  for (const run of RunFolder.findOthers(home, stack)) await recoverRun(home, stack, keeper, run);
}
