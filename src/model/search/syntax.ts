import { UserError } from '../errors';

export const LONGEST_QUERY = 8000;
export const LONGEST_STRING = 2000;
export const DEEPEST_EXPRESSION = 16;
export const MOST_SCOPES = 50;
export const MOST_STAGES = 20;
export const LARGEST_NUMBER = 1e15;

/** A place in a query. */
export interface Place {
  readonly text: string;
  readonly offset: number;
}

export class QueryError extends UserError {
  constructor(
    readonly at: Place,
    problem: string,
  ) {
    const lines = at.text.slice(0, at.offset).split(/\r\n?|\n/);
    super(`line ${lines.length}, column ${[...(lines.at(-1) ?? '')].length + 1}: ${problem}`);
  }
}

export type Comparison = '=' | '!=' | '<' | '<=' | '>' | '>=';
export type Operation = '+' | '-' | '*' | '/';

export interface Text {
  readonly kind: 'text';
  readonly value: string;
  /** What stands between its wildcards. */
  readonly pieces: readonly string[];
}

export type Term =
  | Text
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'boolean'; readonly value: boolean }
  | { readonly kind: 'null' }
  /** One name in double quotes is `orText` where a value is expected and no field has that name. */
  | { readonly kind: 'field'; readonly path: readonly string[]; readonly orText?: Text }
  | { readonly kind: 'call'; readonly name: string; readonly operands: readonly Expression[] }
  | { readonly kind: 'not'; readonly operand: Expression }
  | { readonly kind: 'and' | 'or'; readonly operands: readonly Expression[] }
  | { readonly kind: 'compare'; readonly operator: Comparison; readonly left: Expression; readonly right: Expression }
  /** The operators have one precedence, and stand between the operands. */
  | { readonly kind: 'arithmetic'; readonly operators: readonly Operation[]; readonly operands: readonly Expression[] };

export type Expression = Term & { readonly at: Place };

export interface Named {
  readonly name: string;
  readonly expression: Expression;
}

export interface SortKey {
  readonly expression: Expression;
  readonly isDescending: boolean;
}

/** `count` and `top` are written out in terms of these. */
export type Step =
  | { readonly kind: 'where'; readonly condition: Expression }
  | { readonly kind: 'sort'; readonly keys: readonly SortKey[] }
  | { readonly kind: 'limit'; readonly count: number }
  | { readonly kind: 'select' | 'extend'; readonly columns: readonly Named[] }
  | { readonly kind: 'dedup'; readonly keys: readonly Expression[] }
  | { readonly kind: 'summarize'; readonly totals: readonly Named[]; readonly keys: readonly Named[] };

export type Stage = Step & { readonly at: Place };

/** Each part is a name or an OCID. */
export interface Scope {
  readonly compartment: string;
  readonly group?: string;
  readonly log?: string;
}

export interface Query {
  readonly scopes: readonly Scope[];
  readonly stages: readonly Stage[];
}

/** The scope of a query that names none. */
export const WHOLE_TENANCY = 'tenancy';

/** Any text as a string of the language, with no wildcard. */
export function literal(text: string): string {
  return `'${text.replace(/['*\\]/g, '\\$&')}'`;
}
