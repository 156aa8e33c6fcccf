import { remember } from '../collections';
import { type Place, placeText } from '../estate/declaration';
import { inNaturalOrder, rangesOf } from '../words';
import type { Direction } from './pairs';

const MOST_CAUSES = 20;

export const RISKS = ['critical', 'high', 'medium', 'low'] as const;
export type Risk = (typeof RISKS)[number];

export const CHANGE_KINDS = {
  'pre-approval': 'Which actions need no approval',
  maintenance: 'Automatic approval during maintenance',
  approvals: 'How many approvals are needed',
  approver: 'Who can approve',
  permission: 'IAM permissions',
  membership: 'Membership of a group that is managed elsewhere',
  key: 'API keys, and other ways to sign in',
  cage: 'What a custom action permits',
  operators: 'Which operators may have access',
  duration: 'How long access may last',
  reach: 'The nodes and databases that access reaches',
  audit: 'What is recorded, where it goes and how long it is kept',
  replacement: 'A machine or node that is deleted and made anew',
  checks: 'Which checks guard later changes',
  unknown: 'Something that could not be compared',
} as const;
export type ChangeKind = keyof typeof CHANGE_KINDS;

/** One change in access, for everything that it is the same for. */
export interface Change {
  readonly direction: Direction;
  readonly kind: ChangeKind;
  readonly risk: Risk;
  /** The resources, people or actions that it is about. */
  readonly subjects: readonly string[];
  readonly summary: string;
  readonly example: string;
  readonly causes: readonly Place[];
  /** Why it may not be a change after all. */
  readonly uncertainty?: string;
}

/** A change, but for what it is about. */
export interface Difference extends Pick<Change, 'direction' | 'kind' | 'risk' | 'uncertainty'> {
  readonly what: string;
}

interface Group extends Difference {
  readonly subjects: Set<string>;
  readonly causes: Map<string, Place>;
  readonly example: string;
}

/** Groups differences as they are found. Examples and causes are worked out only while they are needed. */
export class Changes {
  private readonly groups = new Map<string, Group>();
  /** Thousands of machines can share one difference, whose words are long to look up. */
  private readonly byDifference = new Map<Difference, Group>();

  add(difference: Difference, subject: string, example: () => string, causes: () => readonly Place[]): void {
    const group = remember(this.byDifference, difference, () => this.groupOf(difference, example));
    group.subjects.add(subject);
    if (group.causes.size >= MOST_CAUSES) return;
    for (const place of causes().filter(({ file, address }) => file ?? address)) {
      const key = placeText(place.line ? { ...place, address: place.line > 1 ? undefined : place.address } : place);
      remember(group.causes, key, () => place);
    }
  }

  private groupOf({ direction, kind, risk, what, uncertainty }: Difference, example: () => string): Group {
    return remember(this.groups, `${direction} ${kind} ${risk} ${what} ${uncertainty}`, () => ({
      direction,
      kind,
      risk,
      what,
      uncertainty,
      subjects: new Set<string>(),
      causes: new Map(),
      example: example(),
    }));
  }

  /** What widens access comes first, and the riskiest of that. */
  ranked(): Change[] {
    const kinds = Object.keys(CHANGE_KINDS);
    const rank = ({ direction, risk, kind }: Change): number =>
      Number(direction !== 'wider') * 1000 + RISKS.indexOf(risk) * 100 + kinds.indexOf(kind);
    return [...this.groups.values()]
      .map(({ direction, kind, risk, what, example, uncertainty, ...group }): Change => {
        const subjects = inNaturalOrder(group.subjects);
        const summary = `${rangesOf(subjects)}: ${what}`;
        return { direction, kind, risk, subjects, summary, example, causes: [...group.causes.values()], uncertainty };
      })
      .sort((first, second) => rank(first) - rank(second) || second.subjects.length - first.subjects.length);
  }
}

/** The wording for a direction. */
export function either(direction: Direction, wider: string, narrower: string): string {
  return direction === 'wider' ? wider : narrower;
}

/** An example's two halves, with the looser one where it belongs. */
export function contrast(direction: Direction, loose: string, tight: string): string {
  return direction === 'wider' ? `Before: ${tight}. Now: ${loose}.` : `Before: ${loose}. Now: ${tight}.`;
}
