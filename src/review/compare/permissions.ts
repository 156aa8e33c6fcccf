import { ALL_PERMISSIONS, type Permission } from '../../policy/permissions';
import { distinct, groupBy, remember } from '../collections';
import type { Place } from '../estate/declaration';
import { type Compartment, lineageOf } from '../estate/estate';
import { type Actor, STRANGER } from '../iam/actors';
import { type Iam, REFUSED, type Ruling } from '../iam/iam';
import { permissionWords } from '../iam/permission-words';
import { type Rule, variesByCompartment } from '../iam/rules';
import type { Target } from '../iam/situation';
import { listOf } from '../words';
import { contrast, either, type Risk } from './changes';
import type { Comparison } from './comparison';
import { type Gain, gainsOf, placesOfRule, refusalText, statementText, whenText } from './gains';
import { bothWays, type Direction, type Pair } from './pairs';
import { type Site, sitesOf, tagsText } from './sites';

const RISKY: readonly (readonly [Risk, RegExp])[] = [
  // With any of these, one can give oneself the rest.
  ['critical', /^(POLICY_(CREATE|UPDATE|DELETE)|USER_APIKEY_ADD|GROUP_UPDATE)$/],
  ['high', /^(OPERATOR_|LOG_GROUP_|TAG_).*_(CREATE|UPDATE|DELETE|MOVE|USE)$/],
  ['medium', /^(LOG_CONTENT|AUDIT)|(?<!_INSPECT|_READ|_LIST)$/],
];

/** What one statement brings someone at one site. */
interface Found {
  readonly direction: Direction;
  readonly site: Site;
  readonly gain: Gain;
  readonly permissions: Permission[];
}

function riskOf(permissions: readonly Permission[]): readonly [Risk, Permission | undefined] {
  for (const [risk, pattern] of RISKY) {
    const worst = permissions.find((each) => pattern.test(each));
    if (worst) return [risk, worst];
  }
  return ['low', permissions.at(-1)];
}

function looksOf(actor?: Actor): string {
  const groups = actor?.groups.map((group) => [group.id, group.ocid, group.isForeign, tagsText(group)].join());
  return actor ? JSON.stringify([actor.user?.ocid, groups?.sort()]) : '';
}

/** The memberships, groups and users whose change explains why the same statements decide differently. */
export function causesIn({ before, after }: Pair<Actor>): Place[] {
  const only = (own?: Actor, other?: Actor): Place[] =>
    (own?.user?.memberships ?? [])
      .filter(({ group }) => !other?.groups.some(({ id }) => id === group.id))
      .map((each) => each.at());
  const retagged = (after?.groups ?? []).filter((group) =>
    before?.groups.some((other) => other.id === group.id && tagsText(other) !== tagsText(group)),
  );
  const user = before && after ? undefined : (after ?? before)?.user;
  return [
    ...only(after, before),
    ...only(before, after),
    ...retagged.map((group) => group.at('definedTags')),
    ...(user ? [user.at()] : []),
  ];
}

class PermissionComparison {
  private readonly order: Map<Site, number>;
  /** For a compartment of either side: the sites at or below it, and those of them that no rule there can skip. */
  private readonly below = new Map<Compartment, { all: Site[]; needed: Site[] }>();
  private readonly gainedByAll = new Set<string>();
  /** By actor's key and change. */
  private readonly reported = new Set<string>();

  constructor(private readonly comparison: Comparison) {
    this.order = new Map(sitesOf(comparison).map((site, index) => [site, index]));
    for (const site of this.order.keys()) {
      for (const { compartment } of [site.before, site.after]) {
        for (const place of lineageOf(compartment)) {
          const sites = remember(this.below, place, () => ({ all: [], needed: [] }));
          sites.all.push(site);
          if (site.isChanged || place === compartment) sites.needed.push(site);
        }
      }
    }
  }

  run(): void {
    const { before, after } = this.comparison;
    for (const key of distinct([STRANGER.key, ...after.actors.keys(), ...before.actors.keys()])) {
      const actors = { before: before.actors.get(key), after: after.actors.get(key) };
      for (const found of this.findFor(actors)) this.report(actors, found);
    }
  }

  private findFor(actors: Pair<Actor>): Found[] {
    const { before, after, solver, future } = this.comparison;
    const places = [
      ...(actors.before ? before.rulesFor(actors.before) : []),
      ...(actors.after ? after.rulesFor(actors.after) : []),
    ];
    const sites = places.flatMap(
      ([place, rules]) => this.below.get(place)?.[rules.some(variesByCompartment) ? 'all' : 'needed'] ?? [],
    );
    const isSameActor = looksOf(actors.before) === looksOf(actors.after);
    const found: Found[] = [];
    const reportedAt = new Map<Rule | Direction, Map<string, Set<Compartment>>>();

    for (const site of distinct(sites).sort(
      (first, second) => (this.order.get(first) ?? 0) - (this.order.get(second) ?? 0),
    )) {
      const here = new Map<Rule, Map<string, Found>>();
      for (const permissions of this.classesAt(site, actors, isSameActor)) {
        const [permission] = permissions as [Permission];
        const decide = (iam: Iam, actor: Actor | undefined, target: Target): Ruling =>
          actor ? iam.decide({ actor, permission, target }) : REFUSED;
        const rulings = {
          before: decide(before, actors.before, site.before),
          after: decide(after, actors.after, site.after),
        };
        for (const { direction, loose, tight } of bothWays(rulings)) {
          const { compartment } = direction === 'wider' ? site.after : site.before;
          for (const gain of gainsOf(solver, loose, tight, future)) {
            this.comparison.reported.add(gain.denial ?? gain.rule);
            const key = `${gain.isTotal} ${gain.witness.doubt}`;
            // What holds in a compartment holds below it, and is said once.
            const fresh = permissions.filter((each) => {
              const known = remember(
                remember(reportedAt, gain.isTotal ? direction : gain.rule, () => new Map()),
                `${key} ${each}`,
                () => new Set(),
              );
              const isNew = !lineageOf(compartment).some((place) => known.has(place));
              if (!site.permissions) known.add(compartment);
              return isNew;
            });
            if (fresh.length === 0) continue;
            const byKey = remember(here, gain.rule, () => new Map());
            remember(byKey, key, () => ({ direction, site, gain, permissions: [] })).permissions.push(...fresh);
          }
        }
      }
      for (const byKey of here.values()) found.push(...byKey.values());
    }
    return found;
  }

  /** The permissions that may have changed, in sets that the same rules decide. */
  private classesAt(site: Site, actors: Pair<Actor>, isSameActor: boolean): Permission[][] {
    const { comparison } = this;
    const earlier = actors.before ? comparison.before.rulesAt(actors.before, site.before.compartment) : [];
    const later = actors.after ? comparison.after.rulesAt(actors.after, site.after.compartment) : [];
    const lacking = (own: Rule[], others: Rule[]): Rule[] => {
      const byText = groupBy(others, ({ text }) => text);
      const isKept = (rule: Rule): boolean =>
        !/\bid\b/i.test(rule.text) &&
        !!byText
          .get(rule.text)
          ?.some(({ place, elsewhere }) => comparison.areSame(place, rule.place) && !elsewhere === !rule.elsewhere);
      return own.filter((rule) => !isKept(rule));
    };
    const rules = [...earlier, ...later];
    const changed = isSameActor && !site.isChanged ? [...lacking(earlier, later), ...lacking(later, earlier)] : rules;
    if (changed.length === 0) return [];
    const touched = (site.permissions ?? ALL_PERMISSIONS).filter((each) =>
      changed.some((rule) => rule.permissions.has(each)),
    );
    const classOf = (permission: Permission): string =>
      rules
        .map(
          ({ permissions, variables }) =>
            permissions.has(permission) && (variables.includes('request.permission') ? permission : 1),
        )
        .join();
    return [...groupBy(touched, classOf).values()];
  }

  private report(actors: Pair<Actor>, { direction, site, gain, permissions }: Found): void {
    const actor = actors.after ?? actors.before ?? STRANGER;
    const words = `${listOf(permissionWords(permissions), 8)} ${site.label}${gain.isTotal ? '' : ', in some cases'}`;
    const what = either(direction, `can now ${words}`, `can no longer ${words}`);
    if (actor.sort === 'stranger') this.gainedByAll.add(what);
    else if (actor.sort === 'member' && this.gainedByAll.has(what)) return;
    this.reported.add(`${actor.key} ${what}`);
    if (actor.parts?.some((part) => this.reported.has(`${part} ${what}`))) return;
    const [risk, worst] = riskOf(permissions);
    const { rule, witness, denial } = gain;
    this.comparison.changes.add(
      { direction, kind: 'permission', risk, what, uncertainty: witness.doubt },
      actor.label,
      () =>
        `A call by ${actor.label} takes ${worst} ${site.label}${whenText(witness)}. ` +
        contrast(direction, `allowed by ${statementText(rule)}`, refusalText(gain)),
      () => [...causesIn(actors), ...site.causes, ...(denial ? placesOfRule(denial) : []), ...placesOfRule(rule)],
    );
  }
}

/** Finds everyone who gains or loses an IAM permission anywhere. */
export function comparePermissions(comparison: Comparison): void {
  new PermissionComparison(comparison).run();
}
