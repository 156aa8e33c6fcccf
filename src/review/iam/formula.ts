import type { Condition } from '../../policy/syntax';

/** A single value that differs between requests, or that the sources do not reveal. */
export interface Unknown {
  readonly name: string;
  /** Set if the value is fixed in truth, and only hidden from a review. */
  readonly doubt?: string;
}

/** What is left of a condition once all that is known has been put in. */
export type Atom = { readonly key: string } & (
  | { readonly op: 'equals' | 'matches'; readonly unknown: Unknown; readonly text: string }
  | { readonly op: 'time'; readonly condition: Condition }
  /** Taken to be true or false regardless of everything else. */
  | { readonly op: 'opaque'; readonly doubt: string }
);

type Compound = { readonly key: string; readonly op: 'all' | 'any' | 'not'; readonly parts: readonly Open[] };
export type Open = Atom | Compound;
/** Two formulas with one key are the same but for the order of their parts. */
export type Formula = boolean | Open;

export function keyOf(formula: Formula): string {
  return typeof formula === 'boolean' ? String(formula) : formula.key;
}

export function not(formula: Formula): Formula {
  if (typeof formula === 'boolean') return !formula;
  return formula.op === 'not' ? (formula.parts[0] ?? false) : { op: 'not', key: `!${formula.key}`, parts: [formula] };
}

function join(op: 'all' | 'any', given: readonly Formula[]): Formula {
  const decisive = op === 'any';
  if (given.includes(decisive)) return decisive;
  const byKey = new Map<string, Open>();
  for (const formula of given) {
    if (typeof formula === 'boolean') continue;
    for (const part of formula.op === op ? formula.parts : [formula]) byKey.set(part.key, part);
  }
  const parts = [...byKey.values()];
  if (parts.length < 2) return parts[0] ?? !decisive;
  if (parts.some(({ key }) => key.startsWith('!') && byKey.has(key.slice(1)))) return decisive;
  return { op, parts, key: `${op}(${[...byKey.keys()].sort().join()})` };
}

export const all = (parts: readonly Formula[]): Formula => join('all', parts);
export const any = (parts: readonly Formula[]): Formula => join('any', parts);

export function comparison(op: 'equals' | 'matches', unknown: Unknown, text: string): Atom {
  return { op, unknown, text, key: JSON.stringify([op, unknown.name, text]) };
}

export function opaque(identity: unknown, doubt: string): Atom {
  return { op: 'opaque', key: JSON.stringify(['opaque', identity]), doubt };
}

export function atomsOf(formula: Formula): Atom[] {
  if (typeof formula === 'boolean') return [];
  return 'parts' in formula ? formula.parts.flatMap(atomsOf) : [formula];
}

/** Replaces the atoms for which `decide` has an answer. */
export function substitute(formula: Formula, decide: (atom: Atom) => Formula | undefined): Formula {
  if (typeof formula === 'boolean') return formula;
  if (!('parts' in formula)) return decide(formula) ?? formula;
  const parts = formula.parts.map((part) => substitute(part, decide));
  if (parts.every((part, index) => part === formula.parts[index])) return formula;
  return formula.op === 'not' ? not(parts[0] ?? false) : join(formula.op, parts);
}
