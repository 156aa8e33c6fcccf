import { Client } from '../../client/client';
import { loadProfile } from '../../client/profile';
import { finishRollouts, listRollouts, readRollout } from '../../client/rollouts';
import { UserError } from '../../model/errors';
import type { Rollout } from '../../model/rollouts';
import { countOf, quote, suggestion } from '../../model/text';
import { type CommonOptions, print, table } from '../output';
import { questioner } from '../stacks/questioner';

export interface FinishOptions extends CommonOptions {
  readonly autoApprove?: boolean;
}

function rowOf({ stack, timeStarted, startedBy, changeCount, waitsFor }: Rollout): string[] {
  const awaited = waitsFor.length > 0 ? `a deploy of ${waitsFor.join(', ')}` : 'its own deploy to finish';
  return [stack, timeStarted, startedBy.join(', '), String(changeCount), awaited];
}

export async function list(options: CommonOptions): Promise<void> {
  const rollouts = await listRollouts(new Client(loadProfile(options)));
  const rows = [['STACK', 'STARTED', 'BY', 'OBJECTS', 'WAITS FOR'], ...rollouts.map(rowOf)];
  print(options, rollouts, rollouts.length > 0 ? table(rows) : 'No deploy that you may see is unfinished.');
}

export async function finish(options: FinishOptions, names: readonly string[]): Promise<void> {
  const client = new Client(loadProfile(options));
  const chosen: Rollout[] = [];
  for (const name of new Set(names)) {
    const rollout = await readRollout(client, name);
    if (!rollout) {
      const others = (await listRollouts(client)).map(({ stack }) => stack).filter((stack) => stack !== name);
      throw new UserError(`${quote(name)} has no unfinished rollout that you may finish${suggestion(name, others)}`);
    }
    chosen.push(rollout);
  }
  const objects = countOf(
    chosen.reduce((sum, { changeCount }) => sum + changeCount, 0),
    'object',
  );
  await questioner(options)(`Machines may then allow what no version does. Let the writes to ${objects} take effect?`);
  await finishRollouts(
    client,
    chosen.map(({ stack }) => ({ stack, isForced: true })),
  );
  const finished = chosen.map(({ stack }) => stack);
  print(options, { finished }, `Finished ${finished.join(', ')}. "opctl drift" compares the backend with your source.`);
}
