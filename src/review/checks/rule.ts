import { remember } from '../collections';
import type { Place } from '../estate/declaration';
import type { Compartment, Control, Estate, Resource } from '../estate/estate';
import { type Period, timelineOf } from '../estate/timeline';
import type { Iam } from '../iam/iam';
import type { Written } from '../iam/rules';
import type { Solver } from '../iam/solver';

/** What a rule objects to. */
export interface Objection {
  /** The name of a control, resource or policy: what a suppression lists. */
  readonly subject: string;
  readonly message: string;
  readonly place: Place;
}

/** A control in force in a compartment, and the resources there that it governs at some time. */
export interface Post {
  readonly control: Control;
  readonly compartment: Compartment;
  readonly resources: Resource[];
}

/** The part of an estate that a pack looks at. */
export interface Scope {
  readonly estate: Estate;
  readonly iam: Iam;
  readonly solver: Solver;
  readonly now: number;
  readonly resources: readonly Resource[];
  /** Declared ones only: a control that is managed elsewhere is checked there. */
  readonly controls: readonly Control[];
  readonly posts: readonly Post[];
  readonly statements: readonly Written[];
}

export interface Rule {
  readonly name: string;
  /** What it objects to. */
  readonly about: string;
  check(scope: Scope): Objection[];
}

export function postsOf(estate: Estate, resources: readonly Resource[], now: number): Post[] {
  const posts = new Map<string, Post>();
  for (const resource of resources) {
    const { compartment } = resource;
    for (const control of new Set(timelineOf(estate, resource, now).map((period: Period) => period.control)))
      remember(posts, `${control.id}\n${compartment.id}`, () => ({
        control,
        compartment,
        resources: [],
      })).resources.push(resource);
  }
  return [...posts.values()].filter(({ control }) => !control.isForeign);
}

export function ofControl(control: Control, field: string, message: string): Objection {
  return { subject: control.name, message, place: control.at(field) };
}

export function ofStatement({ policy, position }: Written, message: string): Objection {
  return { subject: policy.name, message, place: policy.at('statements', position) };
}
