import { decodeText } from '../../model/encoding';
import type { InputOf } from '../../model/fields';
import { newOcid } from '../../model/ocid';
import type { JOB, Operation } from '../../model/stacks/job';
import { STACK } from '../../model/stacks/stack';
import { countOf } from '../../model/text';
import { checkNotRemoved, commit } from '../collections/records';
import { newObject } from '../database/table';
import { ApiError, invalid } from '../http/errors';
import type { Call } from '../http/route';
import type { Services } from '../http/services';
import { checkStackIsFree } from '../saved-stacks/collection';
import { loadVersion, type Stack, stacks } from '../saved-stacks/tables';
import { latestVersion, type Snapshot, snapshotOf } from '../states/history';
import { decodeBase64 } from '../states/states';
import { jobCollection, jobVariables } from './collection';
import { appendLog } from './logs';
import { choiceOf, resolvePlan } from './plans';
import { endJob, keepState } from './progress';
import type { Job } from './tables';

const STATE_PATH = ['jobOperationDetails', 'tfStateBase64Encoded'];

type Input = InputOf<typeof JOB.fields>;

export interface Submission {
  readonly input: Input & { readonly operation: Operation };
  /** For an import. */
  readonly state?: Snapshot;
}

async function loadStack({ database, gate }: Call, input: Submission['input']): Promise<Stack> {
  const need = jobCollection.need('create');
  const stack = await stacks.get(database, input.stackId);
  if (!stack) throw gate.missing(need);
  const { compartmentId, definedTags } = stack;
  gate.require(need, { compartmentId, definedTags, variables: jobVariables(input) });
  checkNotRemoved(STACK, stack);
  return stack;
}

/** The part of submitting that needs no transaction. */
export async function readSubmission(call: Call, { jobTools }: Services, given: Input): Promise<Submission> {
  const { tfStateBase64Encoded: encoded, ...details } = given.jobOperationDetails ?? {};
  const operation = given.jobOperationDetails?.operation ?? given.operation;
  if (!operation) throw invalid(['jobOperationDetails', 'operation'], 'is required');
  if (operation !== (given.operation ?? operation)) throw invalid(['operation'], 'differs from that in the details');
  const unset = { resourceAddresses: [], isProviderUpgradeRequired: false };
  const jobOperationDetails = { ...unset, ...details, operation, ...choiceOf({ ...given, operation }) };
  const input = { ...given, operation, jobOperationDetails };
  await loadStack(call, input);
  if (operation === 'IMPORT_TF_STATE') {
    if (!encoded) throw invalid(STATE_PATH, 'is required');
    return { input, state: await snapshotOf(decodeText(decodeBase64(encoded, STATE_PATH), 'the state'), 'The file') };
  }
  const problem = await jobTools.problem();
  if (problem) throw new ApiError(409, 'JobsOff', `Jobs are off: ${problem}.`);
  return { input };
}

export async function submitJob(call: Call, { input, state }: Submission): Promise<Job> {
  const { database, caller, now } = call;
  const stack = await loadStack(call, input);
  await checkStackIsFree(call, stack);
  const { version, variables, workingDirectory } = await loadVersion(database, stack.id, stack.version);
  const stamp = now.toISOString().replace(/\D/g, '').slice(0, 14);
  const draft: Job = {
    ...{ ...input, ...newObject(now), id: newOcid('ormjob'), lifecycleState: 'ACCEPTED' },
    displayName: input.displayName ?? `${input.operation.toLowerCase().replaceAll('_', '-')}-job-${stamp}`,
    ...{ compartmentId: stack.compartmentId, createdBy: caller.id, createdByName: caller.name, keyId: call.keyId },
    ...{ stackVersion: version, variables, workingDirectory, configSource: { configSourceRecordType: 'ZIP_UPLOAD' } },
    stateVersion: (await latestVersion(database, stack.id))?.version ?? 0,
  };
  const { id: resolvedPlanJobId, changes, accessVerdict } = (await resolvePlan(call, draft)) ?? {};
  const job = await commit(call, jobCollection, { ...draft, resolvedPlanJobId, changes, accessVerdict });
  if (!state) return job;
  // An import runs no Terraform, so it is done at once.
  const message = `Imported a state with ${countOf(state.resourceCount, 'object')}.`;
  await appendLog(database, job.id, [{ level: 'INFO', message, created_at: now.toISOString() }]);
  const imported = await keepState(call, { ...job, timeStarted: job.timeCreated }, state);
  return endJob(call, imported, { lifecycleState: 'SUCCEEDED' });
}
