import { CST, type Document, Lexer, type LineCounter, parseDocument, type YAMLError } from 'yaml';

export const DEEPEST_NESTING = 64;
export const TOO_DEEP = 'this is nested too deeply';
/** Parsing takes about 500 bytes a token, so this is what fits Node's heap. An ordinary 20 MB manifest has fewer. */
export const MOST_TOKENS = 4_000_000;

export interface Fault {
  readonly offset: number;
  readonly message: string;
}

const CLEARER_WORDS: Partial<Record<YAMLError['code'], string>> = {
  MULTIPLE_DOCS: 'a manifest is one YAML document; remove this "---"',
  TAB_AS_INDENT: 'YAML does not allow tabs as indentation; use spaces',
  RESOURCE_EXHAUSTION: TOO_DEEP,
};

export const NO_BREAK_SPACE = 'this is a no-break space, as in text copied from a web page; type a plain space';

/** What comes along with pasted text. The parser blames the lines around it instead. */
const PASTED: readonly (readonly [pattern: RegExp, message: string])[] = [
  [/^(?=```)/gm, 'this line is a Markdown fence; remove it'],
  [/^[ \t]*(?=\/[/*])/gm, 'a comment starts with #'],
  [/(?:^[ -]*|:)(?=[\u00a0\u2007\u202f])/gm, NO_BREAK_SPACE],
];

/**
 * Tells without the lexer that an ordinary text is within the limits. A bracket counts as open for good, unless its line
 * closes it and has no quote, comment or tag that could hide the closing one.
 */
function isPlainlyWithinLimits(text: string): boolean {
  if (text.length * 2 > MOST_TOKENS) return false;
  let leftOpen = 0;
  for (const line of text.split('\n')) {
    const signs = line.match(/[[\]{}'"#!]|[-?:](?!\S)/g) ?? [];
    let openers = 0;
    let depth = 0;
    let isClosed = true;
    for (const sign of signs) {
      if (sign === '[' || sign === '{') {
        openers++;
        depth++;
      } else if (sign === ']' || sign === '}') isClosed &&= --depth >= 0;
      else isClosed &&= '-?:'.includes(sign);
    }
    if (leftOpen + signs.length > DEEPEST_NESTING) return false;
    if (!isClosed || depth > 0) leftOpen += openers;
  }
  return true;
}

/** Finds nesting or a number of tokens that the parser would run out of memory on, while keeping nothing. */
export function findExcess(text: string): Fault | undefined {
  if (isPlainlyWithinLimits(text)) return undefined;
  let [offset, tokens, brackets, indicators, isScalarNext] = [0, 0, 0, 0, false];
  for (const lexeme of new Lexer().lex(text)) {
    const type: CST.TokenType | null = isScalarNext ? null : CST.tokenType(lexeme);
    isScalarNext = type === 'scalar';
    if (type === 'flow-error-end') brackets = 0;
    // These three are signals from the lexer, and are not in the text.
    if (type === 'scalar' || type === 'doc-mode' || type === 'flow-error-end') continue;
    if (type === 'flow-seq-start' || type === 'flow-map-start') brackets++;
    else if (type === 'flow-seq-end' || type === 'flow-map-end') brackets = Math.max(brackets - 1, 0);
    else if (type === 'newline') indicators = 0;
    else if (brackets === 0 && ['-', '?', ':'].includes(lexeme)) indicators++;
    if (brackets + indicators > DEEPEST_NESTING) return { offset, message: TOO_DEEP };
    if (type !== 'space' && ++tokens > MOST_TOKENS) {
      return { offset, message: 'the manifest has over 4 million words and signs; split it into several stacks' };
    }
    offset += lexeme.length;
  }
  return undefined;
}

/** Parses YAML, leaving every scalar as the text that was typed. */
export function parseYaml(text: string, lineCounter: LineCounter): Document.Parsed {
  // The library makes an Error for each stray token, and their stack traces would outweigh everything else.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    // Its own check for repeated keys takes quadratic time, so the reader does that.
    return parseDocument(text, { schema: 'failsafe', uniqueKeys: false, prettyErrors: false, lineCounter });
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** The causes of a document's syntax errors, without the errors that only follow from them. */
export function syntaxFaults(text: string, errors: readonly YAMLError[], lines: LineCounter): Fault[] {
  if (errors.length === 0) return [];
  const lineOf = (offset: number): number => lines.linePos(offset).line;
  const firstLine = errors.reduce((least, { pos }) => Math.min(least, lineOf(pos[0])), Infinity);
  const pasted = PASTED.flatMap(([pattern, message]) =>
    Array.from(text.matchAll(pattern), (match) => ({ offset: match.index + match[0].length, message })),
  );
  // Elsewhere, the same characters may be part of a text.
  if (pasted.some(({ offset }) => Math.abs(lineOf(offset) - firstLine) <= 1)) return pasted;

  // A tab shifts its line to another level, and every line after it then looks misplaced.
  const tabs = errors.filter(({ code }) => code === 'TAB_AS_INDENT');
  const byLine = new Map<number, Fault>();
  for (const { pos, code, message } of tabs.length > 0 ? tabs : errors) {
    // Once the parser has lost the document, it calls every token that is left unexpected.
    const isLost = message.includes('in YAML stream');
    if (!byLine.has(lineOf(pos[0])) && !(isLost && byLine.size > 0)) {
      byLine.set(lineOf(pos[0]), { offset: pos[0], message: CLEARER_WORDS[code] ?? message });
    }
  }
  return [...byLine.values()];
}
