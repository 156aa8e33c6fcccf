import { UserError } from '../../model/errors';
import { USE_IAM_POLICY } from '../../model/governance';
import { titleOfTerms } from '../../model/requests/terms';
import { RESOURCE_TYPES } from '../../model/resource-types';
import { quote, suggestion } from '../../model/text';
import { Authorizer, type Decision } from '../../policy/authorizer';
import {
  ALL_PERMISSIONS,
  IAM_FAMILIES,
  IAM_TYPES,
  type Permission,
  permissionsOf,
  VERBS,
} from '../../policy/permissions';
import { statementText } from '../compare/gains';
import type { Place } from '../estate/declaration';
import { type Compartment, compartmentText, type Estate, type Resource, type User } from '../estate/estate';
import { timelineOf } from '../estate/timeline';
import { actorOf } from '../iam/actors';
import { not } from '../iam/formula';
import { APPROVING, DECIDING, Iam, isNamedBy } from '../iam/iam';
import { questionOf, type Situation } from '../iam/situation';
import { Solver } from '../iam/solver';

export interface Question {
  readonly user: User;
  /** `approve`, a permission's name, or a verb and a type. */
  readonly what: readonly string[];
  readonly compartment: Compartment;
  readonly resource?: Resource;
  readonly operation?: string;
  readonly time: Date;
}

/** One of the things that an answer rests on. */
export interface Reason {
  readonly answer: 'yes' | 'no' | 'sometimes';
  readonly text: string;
  readonly permission?: Permission;
  readonly policy?: string;
  readonly statement?: string;
  readonly place?: Place;
}

export interface Answer {
  readonly answer: Reason['answer'];
  readonly reasons: readonly Reason[];
}

function permissionsIn(what: readonly string[]): Permission[] {
  const [first = '', type] = what.flatMap((each) => each.trim().toLowerCase().split(/\s+/));
  const named = ALL_PERMISSIONS.filter((each) => each === first.toUpperCase());
  if (type === undefined && named.length > 0) return named;
  const tier = VERBS.findIndex((verb) => verb === first);
  if (tier < 0 || type === undefined) {
    const hint = suggestion(first, ['approve', ...VERBS, ...ALL_PERMISSIONS]);
    throw new UserError(`${quote(what.join(' '))} is not approve, a permission, or a verb and a resource type${hint}`);
  }
  const permissions = permissionsOf(type, VERBS.slice(0, tier + 1));
  if (permissions.length > 0) return permissions;
  const types = [...Object.keys(IAM_TYPES), ...Object.keys(IAM_FAMILIES)];
  throw new UserError(
    types.includes(type)
      ? `${first} grants nothing on ${type}`
      : `there is no resource type ${quote(type)}${suggestion(type, types)}`,
  );
}

/** The authorizer decides, unless the answer rests on something that the question leaves open. */
function judge(iam: Iam, authorizer: Authorizer, situation: Situation, time: number): Reason {
  const { permission, target } = situation;
  const about = `${permission} in ${compartmentText(target.compartment)}`;
  const { formula, allows, denies } = iam.decide(situation);
  const [solver, instant] = [new Solver(), { from: time, to: time + 1 }];
  const [yes, no] = [solver.solve(formula, instant), solver.solve(not(formula), instant)];
  const { isAllowed, source }: Decision = authorizer.decide(questionOf(situation, time));
  const isOpen = (yes && no) || isAllowed !== Boolean(yes);
  const matches = isOpen
    ? [...denies.filter((each) => no?.satisfies(each.formula)), ...allows]
    : [...denies, ...allows];
  const { rule } =
    matches.find(
      (each) => isOpen || (each.rule.text === source?.statement && each.rule.policy.name === source.policy),
    ) ?? {};
  const origin = {
    permission,
    policy: rule?.policy.name,
    statement: rule?.text,
    place: rule?.policy.at('statements', rule.position),
  };
  if (yes && no) {
    const when = yes.facts.length > 0 ? `when ${yes.facts.join(' and ')}` : `or not: ${yes.doubt ?? no.doubt}`;
    return {
      answer: 'sometimes',
      text: `${about} is allowed ${when}, under ${statementText({ text: rule?.text ?? '' })}`,
      ...origin,
    };
  }
  if (rule)
    return {
      answer: yes ? 'yes' : 'no',
      text: `${about} is ${yes ? 'allowed' : 'denied'} by ${statementText(rule)}`,
      ...origin,
    };
  const near = iam
    .rulesAt(situation.actor, target.compartment)
    .find((each) => each.permissions.has(permission) && each.statement.effect === 'allow');
  const hint = near ? `; the condition of ${statementText(near)} does not hold` : '';
  return {
    answer: 'no',
    text: `no statement allows ${about}${hint}`,
    permission,
    place: near?.policy.at('statements', near.position),
  };
}

function standing(estate: Estate, { user, time }: Question, resource: Resource): Reason {
  const control = timelineOf(estate, resource, time.getTime())[0]?.control ?? estate.defaultFor(resource.type);
  const { approverGroupsList, approversList } = control.terms;
  const title = titleOfTerms(control.terms);
  if (control.isForeign) return { answer: 'sometimes', text: `${title} is not declared here` };
  const place = control.at(approversList.includes(user.id) ? 'approversList' : 'approverGroupsList');
  if (!isNamedBy(control, actorOf(user)))
    return { answer: 'no', text: `${title} names neither ${user.name} nor a group of theirs`, place };
  const group = user.memberships.find((each) => approverGroupsList.includes(each.group.id))?.group;
  const whom = approverGroupsList.includes(USE_IAM_POLICY)
    ? 'leaves its approvers to IAM'
    : `names ${group ? `the group ${group.name}` : user.name}`;
  return { answer: 'yes', text: `${title} ${whom}`, place };
}

function answerOf(estate: Estate, question: Question): Answer {
  const { user, what, compartment, resource, time } = question;
  const isApproving = what.join(' ').trim().toLowerCase() === 'approve';
  if (isApproving && !resource) throw new UserError('who may approve depends on the resource; name one');
  const iam = new Iam(estate);
  const authorizer = new Authorizer(
    estate.tree,
    estate.policies.map((policy) => ({ ...policy, compartmentId: policy.compartment.id })),
  );
  const own = resource ? permissionsOf(RESOURCE_TYPES[resource.type].iamType, VERBS) : [];
  const actor = actorOf(user);
  const reasons = (isApproving ? ([DECIDING] as const) : permissionsIn(what)).map((permission) => {
    const definedTags = isApproving ? {} : own.includes(permission) ? (resource?.definedTags ?? {}) : undefined;
    const operation = isApproving ? APPROVING : question.operation;
    return judge(
      iam,
      authorizer,
      { actor, permission, operation, target: { compartment, definedTags } },
      time.getTime(),
    );
  });
  if (isApproving && resource) reasons.unshift(standing(estate, question, resource));
  if (user.isBlocked) reasons.unshift({ answer: 'no', text: `${user.name} is blocked` });
  const answers = reasons.map(({ answer }) => answer);
  return { answer: answers.includes('no') ? 'no' : answers.includes('sometimes') ? 'sometimes' : 'yes', reasons };
}

/** Whether a user may do something, and the statements that decide it. */
export function explain(estate: Estate, question: Question): Answer {
  const { user } = question;
  const known = answerOf(estate, question);
  if (!user.isForeign || known.answer === 'sometimes') return known;
  const decisive = [...estate.groups.values()].find((group) => {
    const member = { ...user, memberships: [...user.memberships, { group, at: group.at }] };
    return group.isForeign && answerOf(estate, { ...question, user: member }).answer !== known.answer;
  });
  if (!decisive) return known;
  const text = `it is otherwise if ${user.name} is in ${decisive.name}, and both are managed elsewhere`;
  return { answer: 'sometimes', reasons: [...known.reasons, { answer: 'sometimes', text }] };
}
