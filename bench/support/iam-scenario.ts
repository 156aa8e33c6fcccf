// A tenancy's rules and questions, each written for our authorizer and for Cedar.
import type { AuthorizationCall, EntityJson, TypeAndId } from '@cedar-policy/cedar-wasm/nodejs';
import fc from 'fast-check';
import { type CompartmentNode, CompartmentTree } from '../../src/model/compartment-tree';
import { type Permission, permissionsOf, type Verb, VERBS } from '../../src/policy/permissions';
import type { AccessQuestion } from '../../src/policy/request';

const SEED = 8720;
const QUESTIONS = 500;
const STATEMENTS_PER_TEAM = 5;
const TYPES = ['operator-control', 'operator-control-assignment', 'operator-control-accessrequest'] as const;
const STAGES = ['prod', 'test'] as const;
const TIERS = ['gold', 'silver'] as const;

type Type = (typeof TYPES)[number];

interface Rule {
  readonly ours: string;
  readonly cedar: string;
}

interface Question {
  readonly ours: AccessQuestion;
  readonly cedar: Omit<AuthorizationCall, 'policies'>;
}

export interface Scenario {
  readonly tree: CompartmentTree;
  readonly rules: readonly Rule[];
  readonly questions: readonly Question[];
}

/** A compartment's id is its path, as a statement writes it. */
function compartmentsOf(team: string): CompartmentNode[] {
  const stages = STAGES.map((name) => ({ id: `${team}:${name}`, parentId: team, name }));
  return [{ id: team, parentId: 'tenancy', name: team }, ...stages];
}

function rule(effect: 'allow' | 'deny', group: string, verb: Verb, type: Type, place: string, tier?: string): Rule {
  const level = VERBS.indexOf(verb);
  const permissions = permissionsOf(type, effect === 'allow' ? VERBS.slice(0, level + 1) : VERBS.slice(level));
  const actions = permissions.map((permission) => `Action::"${permission}"`).join(', ');
  const scope = `principal in Group::"${group}", action in [${actions}], resource in Compartment::"${place}"`;
  const [where, when] = tier
    ? [` where target.resource.tag.ops.tier = '${tier}'`, ` when { resource.tier == "${tier}" }`]
    : ['', ''];
  return {
    ours: `${effect} group ${group} to ${verb} ${type} in compartment ${place}${where}`,
    cedar: `${effect === 'allow' ? 'permit' : 'forbid'} (${scope})${when};`,
  };
}

function rulesOf(team: string): Rule[] {
  return [
    rule('allow', team, 'read', 'operator-control', team),
    rule('allow', team, 'manage', 'operator-control', `${team}:test`),
    rule('allow', team, 'manage', 'operator-control-assignment', team),
    rule('allow', team, 'use', 'operator-control-accessrequest', team, 'silver'),
    rule('deny', team, 'manage', 'operator-control-assignment', `${team}:prod`, 'gold'),
  ];
}

/** Cedar gets the entities that bear on the question, and no others. */
function question(tree: CompartmentTree, groups: string[], permission: Permission, at: string, tier: string): Question {
  const entity = (type: string, id: string, parents: TypeAndId[], attrs = {}): EntityJson => ({
    uid: { type, id },
    parents,
    attrs,
  });
  const compartment = (id?: string): TypeAndId[] => (id ? [{ type: 'Compartment', id }] : []);
  const memberships = groups.map((id) => ({ type: 'Group', id }));
  const [user, object] = [entity('User', 'user', memberships), entity('Object', 'it', compartment(at), { tier })];
  const places = tree.lineage(at).map(({ id, parentId }) => entity('Compartment', id, compartment(parentId)));
  return {
    ours: {
      principal: { type: 'user', id: 'user', groups: groups.map((name) => ({ id: `id-${name}`, name })) },
      permission,
      operation: 'Bench',
      target: { compartmentId: at, definedTags: { ops: { tier } } },
      time: new Date(),
    },
    cedar: {
      principal: user.uid,
      action: { type: 'Action', id: permission },
      resource: object.uid,
      context: {},
      entities: [user, object, ...places],
    },
  };
}

/** Each team has a group, three compartments and five statements. A user is in two teams. */
export function scenarioOf(statements: number): Scenario {
  const teams = Array.from({ length: statements / STATEMENTS_PER_TEAM }, (_, index) => `team${index}`);
  const tree = new CompartmentTree({ id: 'tenancy', name: 'tenancy' }, teams.flatMap(compartmentsOf));
  const asked = fc.record({
    teams: fc.shuffledSubarray(teams, { minLength: 3, maxLength: 3 }),
    // One question in three is about the third team, which the user is not in.
    about: fc.nat(2),
    permission: fc.constantFrom(...TYPES.flatMap((type) => permissionsOf(type, VERBS))),
    stage: fc.constantFrom(...STAGES),
    tier: fc.constantFrom(...TIERS),
  });
  const questions = fc
    .sample(asked, { seed: SEED, numRuns: QUESTIONS, unbiased: true })
    .map(({ teams, about, permission, stage, tier }) =>
      question(tree, teams.slice(0, 2), permission, `${teams[about]}:${stage}`, tier),
    );
  return { tree, rules: teams.flatMap(rulesOf), questions };
}
