import { UserError } from '../../model/errors';
import { orFault, parseStatement } from '../../policy/parse';
import type { Permission } from '../../policy/permissions';
import { permissionsCovered, resolveLocation, takesEffect } from '../../policy/scope';
import {
  type AccessStatement,
  type Condition,
  type Location,
  type Statement,
  StatementError,
} from '../../policy/syntax';
import { isTenancyId, placeText } from '../estate/declaration';
import type { Compartment, Estate, Policy } from '../estate/estate';

export interface Written {
  readonly policy: Policy;
  readonly position: number;
  readonly text: string;
  readonly statement: Statement;
}

/** A statement that takes effect, at one of the compartments that it governs. */
export interface Rule extends Written {
  readonly statement: AccessStatement;
  readonly permissions: ReadonlySet<Permission>;
  readonly place: Compartment;
  /** Set if it names a compartment that the estate does not hold, somewhere below `place`. */
  readonly elsewhere?: Location;
  readonly variables: readonly string[];
}

export function statementsOf({ policies }: Estate): Written[] {
  return policies.flatMap((policy) =>
    policy.statements.map((text, position) => {
      const statement = orFault(() => parseStatement(text));
      if (statement instanceof StatementError)
        throw new UserError(`${placeText(policy.at('statements', position))}: ${statement.message}`);
      return { policy, position, text, statement };
    }),
  );
}

export function variablesOf(condition?: Condition): string[] {
  if (!condition) return [];
  if ('conditions' in condition) return condition.conditions.flatMap(variablesOf);
  const operands =
    'left' in condition ? [...condition.left, ...condition.right] : 'operands' in condition ? condition.operands : [];
  const others = operands.filter(({ kind }) => kind === 'variable').map(({ text }) => text);
  return 'variable' in condition ? [condition.variable, ...others] : others;
}

function placesOf(estate: Estate, { policy, position }: Written, { location, effect }: AccessStatement): Compartment[] {
  const isTenancy = location.kind === 'id' && isTenancyId(location.id);
  const resolution = resolveLocation(isTenancy ? { kind: 'tenancy' } : location, policy.compartment.id, estate.tree);
  const named = estate.compartments.get('id' in resolution ? resolution.id : '');
  const bound = estate.compartments.get(policy.boundCompartmentIds?.[position] ?? '');
  return [...new Set(bound && effect === 'allow' ? [bound] : [bound, named])].filter((each) => each !== undefined);
}

export function rulesOf(estate: Estate): Rule[] {
  return statementsOf(estate).flatMap((written): Rule[] => {
    const { statement, policy } = written;
    if (!takesEffect(statement)) return [];
    const permissions = new Set(permissionsCovered(statement));
    const rule = { ...written, statement, permissions, variables: variablesOf(statement.condition) };
    const places = placesOf(estate, written, statement);
    if (places.length > 0) return places.map((place) => ({ ...rule, place }));
    return [{ ...rule, place: policy.compartment, elsewhere: statement.location }];
  });
}

/** Whether a rule can treat two compartments below its own differently. */
export function variesByCompartment({ elsewhere, variables }: Rule): boolean {
  return elsewhere !== undefined || variables.some((each) => /^target\.(resource\.)?compartment\./.test(each));
}
