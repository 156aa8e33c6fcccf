import { remember } from '../collections';
import type { Compartment, Control, Estate, Placed, Resource } from '../estate/estate';
import { type Actor, actorOf } from '../iam/actors';
import { Iam } from '../iam/iam';
import { admitOverlaps } from '../iam/overlaps';
import type { Rule } from '../iam/rules';
import { Solver } from '../iam/solver';
import type { Span } from '../words';
import { Changes } from './changes';
import { type Both, isWhole, type Pair, pairUp } from './pairs';

const folded = ({ name }: { name: string }): string => name.toLowerCase();

/** An object is the same one if it has the same OCID; where one is not known, the same address or else name. */
export function pairPlaced<Item extends Placed & { type?: string }>(
  before: Iterable<Item>,
  after: Iterable<Item>,
): Pair<Item>[] {
  const pairs = pairUp(
    before,
    after,
    ({ type, ocid }) => ocid && `${type} ${ocid}`,
    ({ type, address, stack }) => address && `${type} ${stack} ${address}`,
    (item) => `${item.type} ${item.compartment.path.toLowerCase()} ${folded(item)}`,
    (item) => `${item.type} ${folded(item)}`,
  );
  return pairs.flatMap((pair) =>
    pair.before?.ocid && pair.after?.ocid && pair.before.ocid !== pair.after.ocid
      ? [{ before: pair.before }, { after: pair.after }]
      : pair,
  );
}

/** Someone whom only one side mentions, as the other side would see them. Nothing for a user who does not exist there. */
function unmentioned(actor: Actor, { estate }: Iam): Actor | undefined {
  if (!actor.user) return actor;
  const isAbsent = !actor.user.isForeign || estate.users.has(actor.user.id);
  return isAbsent ? undefined : actorOf({ ...actor.user, memberships: [], keys: [] });
}

/** Two estates with their objects matched up, and the changes found so far. */
export class Comparison {
  readonly before: Iam;
  readonly after: Iam;
  readonly future: Span;
  readonly solver = new Solver();
  readonly changes = new Changes();
  /** What is worth knowing and does not bear on the verdict. */
  readonly notes: string[] = [];
  /** One that only one side has is paired with how it would look on the other. */
  readonly compartments: Both<Compartment>[];
  readonly resources: Pair<Resource>[];
  readonly controls: Pair<Control>[];
  /** The controls that govern a machine in view, before and after, by their two ids. */
  readonly governing = new Map<string, Both<Control>>();
  /** The directions in which other approvers have been found for those controls, each before the two ids. */
  readonly reportedApprovers = new Set<string>();
  /** The statements by which someone has been found to gain or lose. */
  readonly reported = new Set<Rule>();
  private readonly counterparts = new Map<unknown, unknown>();

  constructor(
    before: Estate,
    after: Estate,
    readonly now: number,
    /** What is out of sight and how to see it, if the view is partial. */
    readonly blindSpot?: string,
  ) {
    [this.before, this.after] = [new Iam(before), new Iam(after)];
    this.future = { from: now, to: Infinity };
    for (const [own, other] of [
      [this.before, this.after],
      [this.after, this.before],
    ] as const) {
      for (const name of other.estate.users.keys()) own.takenNames.add(name);
      for (const actor of other.actors.values()) {
        const missing = !own.actors.has(actor.key) && unmentioned(actor, own);
        if (missing) own.admit(missing);
      }
    }
    admitOverlaps([this.before, this.after]);
    const compartments = pairUp(
      before.compartments.values(),
      after.compartments.values(),
      ({ parent, ocid }) => (parent ? ocid : 'tenancy'),
      ({ path }) => path.toLowerCase(),
      folded,
    );
    this.link(compartments);
    this.compartments = compartments.flatMap(({ before: earlier, after: later }) => {
      if (later) return { before: this.counterpartOf(later), after: later };
      return earlier ? { before: earlier, after: this.counterpartOf(earlier) } : [];
    });
    this.resources = pairPlaced(before.resources, after.resources);
    this.controls = this.link(pairPlaced(before.controls, after.controls));
  }

  areSame<Item>(before: Item, after: Item): boolean {
    return this.counterparts.get(before) === after;
  }

  /** Takes a control for another under a new name, if neither has a counterpart. */
  noteSuccession(pair: Both<Control>): void {
    const isDeclared = pair.before.terms.id !== undefined && pair.after.terms.id !== undefined;
    if (isDeclared && !this.counterparts.has(pair.before) && !this.counterparts.has(pair.after))
      this.controls.push(...this.link([pair]));
  }

  counterpartOf(compartment: Compartment): Compartment {
    return remember(this.counterparts, compartment, () => {
      const standIn = { ...compartment, parent: compartment.parent && this.counterpartOf(compartment.parent) };
      this.counterparts.set(standIn, compartment);
      return standIn;
    }) as Compartment;
  }

  private link<Item>(pairs: Pair<Item>[]): Pair<Item>[] {
    for (const { before, after } of pairs.filter(isWhole)) this.counterparts.set(before, after).set(after, before);
    return pairs;
  }
}
