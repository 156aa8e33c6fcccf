import { quote } from '../../model/text';
import { matchesPattern } from '../../policy/conditions';
import { distinct, remember } from '../collections';
import type { Span } from '../words';
import {
  all,
  any,
  type Atom,
  atomsOf,
  type Formula,
  not,
  opaque,
  type Open,
  substitute,
  type Unknown,
} from './formula';
import { tellingMoments, timeTest } from './moments';

/** How many atoms one search may look at before it gives up, and assumes the worse. */
const BUDGET = 200_000;
/** No statement can hold this, so it stands for any text that none mentions. */
const OTHER = '\0';

/** Circumstances in which a formula holds. */
export interface Witness {
  readonly facts: readonly string[];
  readonly time?: number;
  /** Why they may not be possible. */
  readonly doubt?: string;
  /** Whether another formula is known to hold in them. */
  satisfies(formula: Formula): boolean;
}

/** One of the cases that a search tries for a value. */
interface Case {
  readonly decide: (atom: Atom) => Formula | undefined;
  readonly given?: Formula;
  readonly fact?: string;
  readonly time?: number;
  readonly doubt?: string;
}

type Comparison = Extract<Atom, { unknown: Unknown }>;

const instanceOf = (pattern: string): string => pattern.replaceAll('*', OTHER);

function areDisjoint(first: string, second: string): boolean {
  const [one, other] = [first.split('*'), second.split('*')];
  const [head = '', otherHead = '', tail = '', otherTail = ''] = [one[0], other[0], one.at(-1), other.at(-1)];
  return (
    !(head.startsWith(otherHead) || otherHead.startsWith(head)) ||
    !(tail.endsWith(otherTail) || otherTail.endsWith(tail))
  );
}

/** A value may fit several patterns at once. Only what one pattern says about another is taken into account. */
function overlapCase({ name }: Unknown, patterns: readonly string[], isOwn: (atom: Atom) => atom is Comparison): Case {
  const fits = (pattern: string): Formula =>
    opaque([name, pattern], `the patterns for ${name} overlap in a way that cannot be compared exactly`);
  const rules = patterns.flatMap((first) =>
    patterns.map((second) => {
      if (matchesPattern(second, instanceOf(first))) return any([not(fits(first)), fits(second)]);
      return !areDisjoint(first, second) || not(all([fits(first), fits(second)]));
    }),
  );
  return {
    given: all(rules),
    decide: (atom) => (isOwn(atom) ? atom.op === 'matches' && (atom.text === '*' || fits(atom.text)) : undefined),
  };
}

function valueCases(unknown: Unknown, atoms: readonly Atom[]): Case[] {
  const { name, doubt } = unknown;
  const isOwn = (atom: Atom): atom is Comparison => 'unknown' in atom && atom.unknown.name === name;
  const textsOf = (op: Atom['op']): string[] =>
    distinct(atoms.flatMap((each) => (isOwn(each) && each.op === op ? each.text : [])));
  const caseOf = (value: string | undefined, fact: string): Case => ({
    fact: `${name} ${fact}`,
    doubt,
    decide(atom) {
      if (!isOwn(atom)) return undefined;
      return value !== undefined && (atom.op === 'equals' ? value === atom.text : matchesPattern(atom.text, value));
    },
  });
  const [texts, patterns] = [textsOf('equals'), textsOf('matches').filter((pattern) => pattern !== '*')];
  return [
    ...texts.map((text) => caseOf(text, `is ${quote(text)}`)),
    ...patterns.map((pattern) => caseOf(instanceOf(pattern), `is like ${quote(pattern)}`)),
    caseOf(OTHER, texts.length + patterns.length > 0 ? 'is something that no condition names' : 'has a value'),
    caseOf(undefined, 'does not apply'),
    ...(patterns.length > 1 ? [overlapCase(unknown, patterns, isOwn)] : []),
  ];
}

/** Finds circumstances in which a formula holds. It finds none only if there are none. */
export class Solver {
  private readonly answers = new Map<string, Witness | undefined>();
  private readonly moments = new Map<string, number[]>();
  private budget = 0;

  solve(formula: Formula, span: Span): Witness | undefined {
    if (typeof formula === 'boolean') return formula ? witnessOf([]) : undefined;
    return remember(this.answers, `${span.from} ${span.to} ${formula.key}`, () => {
      this.budget = BUDGET;
      const cases = this.search(formula, span, new Set());
      return cases && witnessOf(cases);
    });
  }

  private search(formula: Formula, span: Span, failed: Set<string>): Case[] | undefined {
    if (typeof formula === 'boolean') return formula ? [] : undefined;
    if (failed.has(formula.key)) return undefined;
    const atoms = atomsOf(formula);
    for (const each of this.casesOf(formula, atoms, span)) {
      this.budget -= atoms.length;
      if (this.budget < 0)
        return [{ decide: () => undefined, doubt: 'the conditions are too many to compare exactly' }];
      const rest = this.search(all([substitute(formula, each.decide), each.given ?? true]), span, failed);
      if (rest) return [each, ...rest];
    }
    failed.add(formula.key);
    return undefined;
  }

  private casesOf(formula: Open, atoms: readonly Atom[], span: Span): Case[] {
    // What is exact comes first, so that a doubt is raised only where the answer rests on it.
    const atom = atoms.find((each) => each.op !== 'opaque') ?? atoms[0];
    if (!atom) throw new Error(`${formula.key} has no atom`);
    if (atom.op === 'opaque') {
      const { key, doubt } = atom;
      return [true, false].map((value) => ({ doubt, decide: (each) => (each.key === key ? value : undefined) }));
    }
    if (atom.op !== 'time') return valueCases(atom.unknown, atoms);
    const conditions = new Map(atoms.flatMap((each) => (each.op === 'time' ? [[each.key, each.condition]] : [])));
    const key = `${span.from} ${span.to} ${[...conditions.keys()].sort().join()}`;
    return remember(this.moments, key, () => tellingMoments([...conditions.values()], span)).map((time) => ({
      time,
      decide: (each) => (each.op === 'time' ? timeTest(each.condition)(time) : undefined),
    }));
  }
}

function witnessOf(cases: readonly Case[]): Witness {
  return {
    facts: cases.flatMap(({ fact }) => fact ?? []),
    time: cases.find(({ time }) => time !== undefined)?.time,
    doubt: cases.find(({ doubt }) => doubt)?.doubt,
    satisfies: (formula) => cases.reduce((rest, { decide }) => substitute(rest, decide), formula) === true,
  };
}
