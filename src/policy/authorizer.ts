import type { CompartmentTree } from '../model/compartment-tree';
import { ADMINISTRATORS } from '../model/governance';
import { compileCondition, type Test } from './conditions';
import { parseStatement } from './parse';
import type { AccessQuestion, Principal } from './request';
import { permissionsCovered, resolveLocation, takesEffect } from './scope';
import { type AccessStatement, DEFAULT_DOMAIN, type Effect, type Subject } from './syntax';

export interface AttachedPolicy {
  readonly name: string;
  readonly compartmentId: string;
  readonly statements: readonly string[];
  /** For each statement, the compartment that it named when it was written. */
  readonly boundCompartmentIds?: readonly (string | null)[];
}

export interface Source {
  readonly policy: string;
  readonly statement: string;
}

/** A refusal without a source means that nothing allowed the request. */
export interface Decision {
  readonly isAllowed: boolean;
  readonly source?: Source;
}

interface Rule {
  readonly decision: Decision;
  readonly test?: Test;
}

/** Permission, then compartment, then subject. */
type Index = Map<string, Map<string, Map<string, Rule[]>>>;

const EVERYONE = '*';
const NOT_GRANTED: Decision = { isAllowed: false };

/** Dynamic groups, services and other identity domains have no members here, so they get no key. */
function keysOfSubject(subject: Subject): string[] {
  if (subject.kind === 'any-user' || subject.kind === 'any-group') return [EVERYONE];
  if (subject.kind !== 'group') return [];
  return subject.members.flatMap((member) => {
    if ('id' in member) return `id:${member.id}`;
    return member.domain === DEFAULT_DOMAIN ? `name:${member.name}` : [];
  });
}

function keysOfPrincipal({ groups }: Principal): string[] {
  return [...groups.flatMap(({ id, name }) => [`id:${id}`, `name:${name.toLowerCase()}`]), EVERYONE];
}

function entryOf<Key, Value>(map: Map<Key, Value>, key: Key, empty: () => NoInfer<Value>): Value {
  const value = map.get(key) ?? empty();
  map.set(key, value);
  return value;
}

/** Decides requests from an index, so a decision looks only at statements for its permission, place and groups. */
export class Authorizer {
  private readonly indexes: Record<Effect, Index> = { allow: new Map(), deny: new Map() };

  constructor(
    readonly tree: CompartmentTree,
    policies: Iterable<AttachedPolicy>,
  ) {
    for (const policy of policies) {
      policy.statements.forEach((text, position) => {
        const statement = parseStatement(text);
        if (!takesEffect(statement)) return;
        const places = this.placesOf(statement, policy.compartmentId, policy.boundCompartmentIds?.[position]);
        this.add(statement, places, { policy: policy.name, statement: text });
      });
    }
  }

  decide(question: AccessQuestion): Decision {
    const subjects = keysOfPrincipal(question.principal);
    const isSpared = question.principal.groups.some((group) => group.name === ADMINISTRATORS);
    const denial = isSpared ? undefined : this.firstMatch('deny', question, subjects);
    return denial ?? this.firstMatch('allow', question, subjects) ?? NOT_GRANTED;
  }

  /**
   * A statement stays with the compartment that it was written for, so that renaming compartments can neither
   * capture a grant nor shed a denial. A denial also covers whatever bears the name now.
   */
  private placesOf(statement: AccessStatement, attachmentId: string, boundId?: string | null): string[] {
    const resolution = resolveLocation(statement.location, attachmentId, this.tree);
    const named = 'id' in resolution ? [resolution.id] : [];
    const bound = boundId && this.tree.isWithin(boundId, attachmentId) ? [boundId] : [];
    const isStillThere = boundId && !this.tree.get(boundId)?.isDeleted;
    return statement.effect === 'allow' && isStillThere ? bound : [...new Set([...bound, ...named])];
  }

  private add(statement: AccessStatement, places: readonly string[], source: Source): void {
    const rule: Rule = {
      decision: { isAllowed: statement.effect === 'allow', source },
      test: statement.condition && compileCondition(statement.condition),
    };
    const subjects = keysOfSubject(statement.subject);
    for (const permission of permissionsCovered(statement)) {
      const byPlace = entryOf(this.indexes[statement.effect], permission, () => new Map());
      for (const place of places) {
        const bySubject = entryOf(byPlace, place, () => new Map());
        for (const subject of subjects) entryOf(bySubject, subject, () => []).push(rule);
      }
    }
  }

  private firstMatch(effect: Effect, question: AccessQuestion, subjects: readonly string[]): Decision | undefined {
    const byPlace = this.indexes[effect].get(question.permission);
    if (!byPlace) return undefined;
    for (const { id } of this.tree.lineage(question.target.compartmentId)) {
      const bySubject = byPlace.get(id);
      if (!bySubject) continue;
      for (const subject of subjects) {
        const rule = bySubject.get(subject)?.find(({ test }) => !test || test(question, this.tree));
        if (rule) return rule.decision;
      }
    }
    return undefined;
  }
}
