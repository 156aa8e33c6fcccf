import { ADMINISTRATORS, USE_IAM_POLICY } from '../../model/governance';
import { namesApprover } from '../../model/requests/terms';
import { maintenanceIamTypes, SERVICE_PRINCIPAL_TYPE } from '../../model/resource-types';
import { permissionsOf } from '../../policy/permissions';
import { DEFAULT_DOMAIN } from '../../policy/syntax';
import { distinct, groupBy, remember } from '../collections';
import { type Compartment, type Control, type Estate, type Group, lineageOf, type Resource } from '../estate/estate';
import { foreignEntity } from '../estate/reading';
import { type Actor, actorOf, memberOf, SERVICE, STRANGER } from './actors';
import { all, any, comparison, type Formula, not, opaque } from './formula';
import { type Rule, rulesOf } from './rules';
import { groupOcid, type Situation, USER_NAME } from './situation';
import { Translator } from './translate';

export const DECIDING = 'OPERATOR_CONTROL_ACCESSREQUEST_UPDATE';
export const APPROVING = 'ApproveAccessRequest';
const EVERYONE = '*';

export interface Match {
  readonly rule: Rule;
  readonly formula: Formula;
}

/** When IAM allows something, and the rules that have a say in it. */
export interface Ruling {
  readonly formula: Formula;
  readonly allows: readonly Match[];
  readonly denies: readonly Match[];
}

export const REFUSED: Ruling = { formula: false, allows: [], denies: [] };

/** An estate's statements, answering for all times and requests at once what the authorizer answers for one. */
export class Iam {
  readonly rules: readonly Rule[];
  /** By key. */
  readonly actors = new Map<string, Actor>();
  /** Users' names, with those of an estate that this one is compared with. */
  readonly takenNames: Set<string>;
  private readonly groups: Map<string, Group>;
  private readonly byAudience = new Map<string, Rule[]>();
  private readonly byActor = new Map<Actor, Map<Compartment, Rule[]>>();
  private readonly listeners = new Map<string, Actor[]>();
  private readonly deciding: Map<Compartment, Rule[]>;

  constructor(readonly estate: Estate) {
    this.rules = rulesOf(estate);
    this.groups = new Map(estate.groups);
    this.takenNames = new Set(estate.users.keys());
    for (const rule of this.rules)
      for (const key of this.audienceOf(rule)) remember(this.byAudience, key, () => []).push(rule);
    const users = [...estate.users.values()].filter(({ isBlocked }) => !isBlocked).map(actorOf);
    for (const actor of [...users, ...[...this.groups.values()].map(memberOf), STRANGER, SERVICE]) this.admit(actor);
    const approving = this.rules.filter((rule) => rule.statement.effect === 'allow' && rule.permissions.has(DECIDING));
    this.deciding = groupBy(approving, ({ place }) => place);
  }

  admit(actor: Actor): void {
    this.actors.set(actor.key, actor);
    for (const key of this.keysOf(actor)) remember(this.listeners, key, () => []).push(actor);
  }

  /** The rules that may be about someone, by the compartment that they govern. */
  rulesFor(actor: Actor): ReadonlyMap<Compartment, Rule[]> {
    return remember(this.byActor, actor, () => {
      const isSpared = actor.groups.some(({ name }) => name === ADMINISTRATORS);
      const rules = distinct(this.keysOf(actor).flatMap((key) => this.byAudience.get(key) ?? []));
      return groupBy(
        isSpared ? rules.filter(({ statement }) => statement.effect === 'allow') : rules,
        ({ place }) => place,
      );
    });
  }

  rulesAt(actor: Actor, compartment: Compartment): Rule[] {
    const rules = this.rulesFor(actor);
    return lineageOf(compartment).flatMap((place) => rules.get(place) ?? []);
  }

  decide(situation: Situation): Ruling {
    const translator = new Translator(situation, this.takenNames);
    const matches = this.rulesAt(situation.actor, situation.target.compartment).flatMap((rule): Match[] => {
      if (!rule.permissions.has(situation.permission)) return [];
      const { condition } = rule.statement;
      const reach = [this.isAbout(rule, situation.actor), isWithin(situation.target.compartment, rule)];
      const formula = all([...reach, condition ? translator.translate(condition) : true]);
      return formula === false ? [] : [{ rule, formula }];
    });
    const allows = matches.filter(({ rule }) => rule.statement.effect === 'allow');
    const denies = matches.filter(({ rule }) => rule.statement.effect === 'deny');
    return { allows, denies, formula: all([anyOf(allows), not(anyOf(denies))]) };
  }

  /** IAM's part in approving. The control has to name the approver as well. */
  mayDecide(actor: Actor, compartment: Compartment): Ruling {
    return this.decide({ actor, permission: DECIDING, operation: APPROVING, target: { compartment, definedTags: {} } });
  }

  /** Those whom a control names, or under `use_iam_policy` all who may hold the permission in a compartment. */
  candidates(control: Control, compartment: Compartment): Actor[] {
    const { approversList, approverGroupsList } = control.terms;
    const byPolicy = (): string[] =>
      lineageOf(compartment).flatMap((place) =>
        (this.deciding.get(place) ?? []).flatMap((rule) => this.audienceOf(rule)),
      );
    const keys = [
      ...approversList.map((id) => `user ${id}`),
      ...approverGroupsList.flatMap((id) => (id === USE_IAM_POLICY ? byPolicy() : `group ${id}`)),
    ];
    const actors = distinct(distinct(keys).flatMap((key) => this.listeners.get(key) ?? []));
    return actors.filter((actor) => actor !== SERVICE && isNamedBy(control, actor));
  }

  /** What the service must be allowed before it approves anything during a resource's maintenance. */
  inspection({ type, compartment, definedTags = {}, isForeign }: Resource): Ruling[] {
    const target = { compartment, definedTags: isForeign ? undefined : definedTags };
    return maintenanceIamTypes(type)
      .flatMap((iamType) => permissionsOf(iamType, ['inspect']))
      .map((permission) => this.decide({ actor: SERVICE, permission, operation: 'AutoApproveAccessRequest', target }));
  }

  private keysOf({ key, parts = [], groups, user, sort }: Actor): string[] {
    const isNameless = sort !== 'service' && (!user || user.name === user.ocid);
    return [key, ...parts, EVERYONE, ...(isNameless ? ['nameless'] : []), ...groups.map(({ id }) => `group ${id}`)];
  }

  /** Narrows whom a rule is tried on. It may name too many, and never too few. */
  private audienceOf({ statement: { subject, condition } }: Rule): string[] {
    if (subject.kind === 'group') {
      return subject.members.flatMap((member) => {
        if ('name' in member && member.domain !== DEFAULT_DOMAIN) return [];
        const known = 'id' in member ? this.estate.groupsByReference.get(member.id) : undefined;
        const id = known?.id ?? ('id' in member ? member.id : member.name);
        remember(this.groups, id, () => foreignEntity(id));
        return 'id' in member && !known ? EVERYONE : `group ${id}`;
      });
    }
    if (subject.kind !== 'any-user' && subject.kind !== 'any-group') return [];
    for (const each of condition?.kind === 'all' ? condition.conditions : [condition]) {
      if (each?.kind !== 'in' || each.operands.some(({ kind }) => kind !== 'string')) continue;
      const texts = each.operands.map(({ text }) => text);
      if (each.variable === USER_NAME)
        return texts.flatMap((name) => [`user ${name}`, ...(this.estate.users.has(name) ? [] : ['nameless'])]);
      if (each.variable === 'request.principal.type' && texts.every((text) => text === SERVICE_PRINCIPAL_TYPE))
        return [SERVICE.key];
    }
    return [EVERYONE];
  }

  private isAbout({ statement: { subject } }: Rule, { groups }: Actor): Formula {
    if (subject.kind !== 'group') return true;
    return any(
      subject.members.flatMap((member) =>
        groups.map((group) => {
          if ('name' in member) return member.domain === DEFAULT_DOMAIN && member.name === group.id;
          const known = this.estate.groupsByReference.get(member.id);
          if (known || group.ocid) return known?.id === group.id || group.ocid === member.id;
          return comparison('equals', groupOcid(group), member.id);
        }),
      ),
    );
  }
}

export function anyOf(matches: readonly Match[]): Formula {
  return any(matches.map(({ formula }) => formula));
}

export function isNamedBy({ terms }: Control, { user, groups }: Actor): boolean {
  return namesApprover(
    terms,
    user?.id ?? '',
    groups.map(({ id }) => id),
  );
}

/** Whether a compartment lies in one that a rule names and the estate does not hold. */
function isWithin(compartment: Compartment, { elsewhere, place }: Rule): Formula {
  if (!elsewhere) return true;
  const mayBeIt = ({ isForeign, ocid, parent }: Compartment): boolean =>
    isForeign || (elsewhere.kind === 'id' && !ocid && !!parent);
  if (!lineageOf(compartment).some(mayBeIt)) return false;
  const name = 'id' in elsewhere ? elsewhere.id : 'path' in elsewhere ? elsewhere.path.join(':') : 'tenancy';
  const identity = [compartment.path.toLowerCase(), 'path' in elsewhere && place.path.toLowerCase(), name];
  return opaque(identity, `the compartment ${name} is not declared here, so what it holds is not known`);
}
