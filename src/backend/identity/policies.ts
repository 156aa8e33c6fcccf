import type { Problem } from '../../model/errors';
import { POLICY } from '../../model/kinds';
import { newOcid } from '../../model/ocid';
import { orFault, parseStatement } from '../../policy/parse';
import { bindStatement } from '../../policy/scope';
import { StatementError } from '../../policy/syntax';
import { markDirectoryChanged } from '../auth/directory';
import { type Collection, needsFrom } from '../collections/collection';
import { checkNameIsFree, targetOf } from '../collections/records';
import { standardRoutes } from '../collections/standard-routes';
import { conflict, refuseProblems } from '../http/errors';
import type { Call, Route } from '../http/route';
import { checkStatementLimit } from './safeguards';
import { policies, type Policy } from './tables';

function effectsOf({ statements }: Policy): string[] {
  const parsed = statements.map((text) => orFault(() => parseStatement(text)));
  return [...new Set(parsed.flatMap((statement) => ('effect' in statement ? statement.effect : [])))];
}

/** A statement that an update leaves as it was keeps its compartment, whatever that is called by now. */
function bind({ tree }: Call, { statements, compartmentId }: Policy, previous?: Policy): (string | null)[] {
  const earlier = new Map(previous?.statements.map((text, index) => [text, previous.boundCompartmentIds?.[index]]));
  const problems: Problem[] = [];
  const bound = statements.map((text, index) => {
    const kept = earlier.get(text);
    const result = kept && !tree.get(kept)?.isDeleted ? kept : orFault(() => bindStatement(text, compartmentId, tree));
    if (!(result instanceof StatementError)) return result ?? null;
    problems.push({ path: ['statements', index], message: result.message });
    return null;
  });
  refuseProblems(problems);
  return bound;
}

function checkNotBuiltIn({ isBuiltIn }: Policy): void {
  if (isBuiltIn) throw conflict("The administrators' policy cannot be changed or deleted.");
}

const collection: Collection<typeof POLICY, Policy> = {
  kind: POLICY,
  table: policies,
  need: needsFrom({
    list: ['POLICY_READ'],
    get: ['POLICY_READ'],
    create: ['POLICY_CREATE'],
    update: ['POLICY_UPDATE'],
    delete: ['POLICY_DELETE'],
  }),
  variables: (_, record) => ({
    'target.policy.id': record.id,
    'target.policy.name': record.name,
    'target.policy.type': effectsOf(record),
  }),
  create: (_, draft) => ({ ...draft, id: newOcid('policy') }),

  async check(call, record, previous) {
    if (previous) {
      checkNotBuiltIn(previous);
      // Otherwise someone barred from writing denials could edit one into an existing policy.
      call.gate.require(
        collection.need('update'),
        await targetOf(call, collection, { ...record, definedTags: previous.definedTags }),
      );
    }
    const boundCompartmentIds = bind(call, record, previous);
    await checkNameIsFree(call, collection, record, {});
    return { ...record, boundCompartmentIds };
  },

  async checkRemoval(_, record) {
    checkNotBuiltIn(record);
    return record;
  },

  async afterSave(call) {
    await checkStatementLimit(call);
    await markDirectoryChanged(call.database);
  },
};

export { collection as policyCollection };

export const policyRoutes: Route[] = standardRoutes(collection);
