import { ESTATE_KINDS } from '../../model/kinds/estate';
import type { Kind } from '../../model/kinds/kind';
import { unstorableTextProblem } from '../../model/read-values';
import { LONGEST_STACK_NAME, STACK_HEADER } from '../../model/rollouts';
import type { Stored, Table } from '../database/table';
import { invalid } from '../http/errors';
import type { Call } from '../http/route';
import { WAITS_FOR_NONE } from './tables';

function decode(header: string): string | undefined {
  try {
    return decodeURIComponent(header);
  } catch {
    return undefined;
  }
}

/** The stack whose deploy makes a call. A job's is its saved stack, whatever its configuration says. */
export function stackOf({ caller, incoming }: Call): string | undefined {
  if (caller.job) return caller.job.stackId;
  const header = incoming.headers[STACK_HEADER]?.toString();
  if (header === undefined) return undefined;
  const stack = decode(header);
  if (!stack || stack.length > LONGEST_STACK_NAME || unstorableTextProblem(stack))
    throw invalid([STACK_HEADER], `must be a name of 1 to ${LONGEST_STACK_NAME} characters, percent-encoded`);
  return stack;
}

/**
 * Keeps what an object was before a deploy first wrote it. Only for the object that the caller was authorized to
 * write: a record that is merely kept in step may be another team's, whose changes this rollout must not hold.
 */
export async function recordWrite<T extends Stored>(
  call: Call,
  { kind, table }: { readonly kind: Kind; readonly table: Table<T> },
  saved: T,
  previous?: T,
): Promise<void> {
  const stack = stackOf(call);
  if (stack === undefined || !ESTATE_KINDS.includes(kind)) return;
  const { database, caller, now } = call;
  const id = `${caller.id} ${stack}`;
  await database
    .insertInto('rollouts')
    .values({ id, stack, author_id: caller.id, started_at: now.toISOString(), waits_for: WAITS_FOR_NONE })
    .onConflict((conflict) => conflict.column('id').doUpdateSet({ waits_for: WAITS_FOR_NONE }))
    .execute();
  await database
    .insertInto('rollout_changes')
    .values({
      object_id: saved.id,
      rollout_id: id,
      kind: kind.name,
      revision: saved.revision,
      former_name: previous ? table.sortKey(previous, 'name') : null,
      former_document: previous ? JSON.stringify(previous) : null,
      is_created: previous ? 0 : 1,
      is_abandoned: 0,
    })
    .onConflict((conflict) => {
      const same = conflict.columns(['object_id', 'rollout_id']);
      return previous ? same.doNothing() : same.doUpdateSet({ is_created: 1 });
    })
    .execute();
}
