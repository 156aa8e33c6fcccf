import type { Verb } from './permissions';

// Everything in a parsed statement is in lower case, since the language ignores case.

export type Effect = 'allow' | 'deny';

/** A name without a domain belongs to the domain `default`. */
export type Member = { readonly id: string } | { readonly domain: string; readonly name: string };

export type Subject =
  | { readonly kind: 'any-user' | 'any-group' }
  | { readonly kind: 'group' | 'dynamic-group'; readonly members: readonly Member[] }
  | { readonly kind: 'service' | 'resource'; readonly names: readonly string[] };

export type Access =
  | { readonly verb: Verb; readonly type: string }
  | { readonly permissions: readonly string[] }
  | { readonly associate: string; readonly with: string; readonly in: Location };

export type Location =
  | { readonly kind: 'tenancy' | 'any-tenancy' }
  | { readonly kind: 'other-tenancy'; readonly alias: string }
  | { readonly kind: 'path'; readonly path: readonly string[] }
  | { readonly kind: 'id'; readonly id: string };

export interface Operand {
  readonly kind: 'string' | 'pattern' | 'variable';
  readonly text: string;
}

export type Condition =
  | { readonly kind: 'any' | 'all'; readonly conditions: readonly Condition[] }
  /** `=` and `!=` are `in` and `not in` with one operand. */
  | { readonly kind: 'in' | 'not-in'; readonly variable: string; readonly operands: readonly Operand[] }
  | {
      readonly kind: 'sets-intersect' | 'sets-equal';
      readonly left: readonly Operand[];
      readonly right: readonly Operand[];
    }
  | { readonly kind: 'before' | 'after'; readonly instant: number }
  /** Seconds since midnight UTC. */
  | { readonly kind: 'between'; readonly from: number; readonly to: number };

export interface AccessStatement {
  readonly kind: 'access';
  readonly effect: Effect;
  /** `endorse` and `admit` concern other tenancies. */
  readonly reach: 'local' | 'endorse' | 'admit';
  readonly subject: Subject;
  readonly subjectTenancy?: string;
  readonly access: Access;
  readonly location: Location;
  /** Where the location starts in the text. */
  readonly locationOffset: number;
  readonly condition?: Condition;
}

export interface Definition {
  readonly kind: 'define';
  readonly entity: string;
  readonly alias: string;
  readonly id: string;
}

export type Statement = AccessStatement | Definition;

export const DEFAULT_DOMAIN = 'default';

/** A fault in a statement. The message starts with its place. */
export class StatementError extends Error {
  constructor(
    text: string,
    readonly offset: number,
    readonly reason: string,
  ) {
    const lines = text.slice(0, offset).split('\n');
    const column = `column ${(lines.at(-1)?.length ?? 0) + 1}`;
    super(`${lines.length > 1 ? `line ${lines.length}, ${column}` : column}: ${reason}`);
  }
}
