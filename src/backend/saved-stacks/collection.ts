import { newOcid } from '../../model/ocid';
import { STACK } from '../../model/stacks/stack';
import { type Collection, needsFrom } from '../collections/collection';
import { conflict } from '../http/errors';
import type { Call } from '../http/route';
import { jobs, unfinishedJobs } from '../jobs/tables';
import { type Stack, stacks } from './tables';

export async function checkStackIsFree({ database }: Call, { id }: Stack): Promise<void> {
  const [job] = await unfinishedJobs(database, id);
  if (job) throw conflict(`The stack's job ${job.id} is ${job.lifecycleState}. Wait for it, or cancel it.`);
}

export const stackCollection: Collection<typeof STACK, Stack> = {
  kind: STACK,
  table: stacks,
  showsRemoved: true,
  need: needsFrom({
    list: ['ORM_STACK_INSPECT'],
    get: ['ORM_STACK_READ'],
    create: ['ORM_STACK_CREATE'],
    update: ['ORM_STACK_UPDATE'],
    move: ['ORM_STACK_MOVE'],
    delete: ['ORM_STACK_DELETE'],
  }),
  variables: (_, { id }) => ({ 'target.stack.id': id }),
  create: (_, draft) => ({ ...draft, id: newOcid('ormstack'), version: 1, stackDriftStatus: 'NOT_CHECKED' }),
  check: async (_, record) => ({ ...record, displayName: record.displayName ?? `stack-${record.id.slice(-8)}` }),

  async checkRemoval(call, record) {
    await checkStackIsFree(call, record);
    return record;
  },

  async afterSave({ database }, { id, compartmentId }, previous) {
    if (!previous || previous.compartmentId === compartmentId) return;
    for (const job of await jobs.find(database, { stackId: id })) await jobs.save(database, { ...job, compartmentId });
  },
};
