import { type Alias, isAlias, isCollection, isPair, isScalar, LineCounter, type Node } from 'yaml';
import { quote } from '../model/text';
import { ManifestError, type ManifestProblem } from './problems';
import { DEEPEST_NESTING, type Fault, findExcess, parseYaml, syntaxFaults, TOO_DEEP } from './syntax';

export const LARGEST_MANIFEST = 20 * 1024 * 1024;
/** Aliases let a small file repeat one fault millions of times. */
const MOST_PROBLEMS = 100_000;
/** The least that a value takes up when written out. */
const SMALLEST_VALUE = 2;

/** A parsed YAML file, and the problems found in it so far. Every scalar is still the text that was typed. */
export class Source {
  root: Node | null;
  private readonly lines = new LineCounter();
  private readonly found: Fault[] = [];
  private readonly aliasTargets = new Map<Alias, Node>();

  constructor(
    readonly file: string,
    readonly text: string,
  ) {
    const excess = findExcess(text);
    if (excess) {
      this.countLines(excess.offset);
      this.report(excess.offset, excess.message);
      this.throwProblems();
    }
    const document = parseYaml(text, this.lines);
    this.root = document.contents;
    for (const { offset, message } of syntaxFaults(text, document.errors, this.lines)) this.report(offset, message);
    this.throwProblems();
    this.measure(this.root, new Map(), new Map(), 0);
    this.throwProblems();
  }

  resolve(node: unknown): Node | undefined {
    return isAlias(node) ? this.aliasTargets.get(node) : ((node ?? undefined) as Node | undefined);
  }

  /** Lets go of the syntax tree, which takes many times the memory of the values that were read from it. */
  releaseTree(): void {
    this.root = null;
    this.aliasTargets.clear();
  }

  lineOf(offset: number): number {
    return this.lines.linePos(offset).line;
  }

  positionOf(offset: number): { line: number; column: number } {
    const { line, col } = this.lines.linePos(offset);
    return { line: Math.max(line, 1), column: Math.max(col, 1) };
  }

  report(offset: number, message: string): void {
    if (this.found.push({ offset, message }) < MOST_PROBLEMS) return;
    this.found.push({ offset: this.text.length, message: 'checking stopped after 100,000 problems' });
    this.throwProblems();
  }

  get problems(): ManifestProblem[] {
    const distinct = new Map(this.found.map((problem) => [`${problem.offset} ${problem.message}`, problem]));
    return [...distinct.values()]
      .sort((first, second) => first.offset - second.offset)
      .map(({ offset, message }): ManifestProblem => ({ file: this.file, ...this.positionOf(offset), message }));
  }

  private throwProblems(): void {
    if (this.found.length > 0) throw new ManifestError(this.problems);
  }

  /** Does for a text that is never parsed what the parser does on its way. */
  private countLines(end: number): void {
    this.lines.addNewLine(0);
    for (let at = 0; at < end; at++) if (this.text[at] === '\n') this.lines.addNewLine(at + 1);
  }

  /** Links aliases to their anchors and adds up the expanded size, without expanding anything. */
  private measure(node: unknown, anchors: Map<string, Node>, sizes: Map<Node, number>, depth: number): number {
    if (isPair(node))
      return this.measure(node.key, anchors, sizes, depth) + this.measure(node.value, anchors, sizes, depth);
    if (isAlias(node)) {
      const target = anchors.get(node.source);
      const size = target && sizes.get(target);
      if (target && size !== undefined) this.aliasTargets.set(node, target);
      else
        this.report(
          offsetOf(node),
          target ? 'an alias cannot be inside its own anchor' : `there is no anchor ${quote(node.source)} above`,
        );
      return size ?? 0;
    }
    if (!isScalar(node) && !isCollection(node)) return 0;
    if (node.anchor) anchors.set(node.anchor, node);
    if (depth > DEEPEST_NESTING) this.refuse(node, TOO_DEEP);
    let size = SMALLEST_VALUE + (isScalar(node) ? String(node.value).length : 0);
    for (const item of isCollection(node) ? node.items : []) size += this.measure(item, anchors, sizes, depth + 1);
    if (size > LARGEST_MANIFEST && this.aliasTargets.size > 0) {
      this.refuse(node, 'with its aliases written out, the manifest would be over 20 MB');
    }
    if (node.anchor) sizes.set(node, size);
    return size;
  }

  private refuse(node: Node, message: string): void {
    this.report(offsetOf(node), message);
    this.throwProblems();
  }
}

export function offsetOf(node: unknown, fallback = 0): number {
  return (node as Node | null | undefined)?.range?.[0] ?? fallback;
}
