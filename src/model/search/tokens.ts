import { quote } from '../text';
import { LONGEST_QUERY, LONGEST_STRING, type Place, QueryError } from './syntax';

export interface Token {
  /** A `string` stands in single quotes, a `name` in double ones. */
  readonly kind: 'word' | 'number' | 'symbol' | 'string' | 'name' | 'end';
  /** As typed, without its quotes. */
  readonly text: string;
  readonly at: Place;
  readonly end: number;
}

// Word processors and chat programs curl quotes.
const PATTERNS = [
  ['space', /(\s+|--[^\r\n]*|\/\*[^]*?\*\/)/y],
  ['word', /([a-z_]\w*)/iy],
  ['number', /(\d+(?:\.\d+)?(?:e[+-]\d)?\w*)/iy],
  ['string', /'((?:[^'\\]|\\[^])*)'/y],
  ['string', /[‘’]((?:[^‘’\\]|\\[^])*)[‘’]/y],
  ['name', /"((?:[^"]|"")*)"/y],
  ['name', /[“”„]([^“”]*)[“”]/y],
  ['symbol', /(!=|<>|<=|>=|==|(?!\/\*)[-+*/=<>|,.()[\]])/y],
] as const;

function problemAt({ text, offset }: Place): string {
  const [character = ''] = text.slice(offset, offset + 2);
  if (/['"‘’“”„]/.test(character)) return 'this quote is never closed';
  return character === '/' ? 'this comment is never closed' : `${quote(character)} is not part of the language`;
}

function tokenAt(at: Place): Token | { readonly kind: 'space'; readonly end: number } {
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = at.offset;
    const text = pattern.exec(at.text)?.[1];
    if (text === undefined) continue;
    if (kind !== 'space' && text.length > LONGEST_STRING)
      throw new QueryError(at, `this is over ${LONGEST_STRING} characters long`);
    return { kind, text, at, end: pattern.lastIndex };
  }
  throw new QueryError(at, problemAt(at));
}

function tokenize(text: string): Token[] {
  if (text.length > LONGEST_QUERY)
    throw new QueryError({ text, offset: LONGEST_QUERY }, `a query may have ${LONGEST_QUERY} characters`);
  const unstorable = text.search(/[\0\p{Cs}]/u);
  if (unstorable >= 0) throw new QueryError({ text, offset: unstorable }, 'this is a NUL or a broken character');
  const tokens: Token[] = [];
  for (let offset = 0; offset < text.length;) {
    const token = tokenAt({ text, offset });
    if (token.kind !== 'space') tokens.push(token);
    offset = token.end;
  }
  return tokens;
}

/** A query being read from left to right. Keywords are taken in any case. */
export class Tokens {
  private readonly tokens: Token[];
  private index = 0;

  constructor(private readonly text: string) {
    this.tokens = tokenize(text);
  }

  peek(ahead = 0): Token {
    const { text } = this;
    const end = text.length;
    return this.tokens[this.index + ahead] ?? { kind: 'end', text: '', at: { text, offset: end }, end };
  }

  next(): Token {
    const token = this.peek();
    this.index++;
    return token;
  }

  sees(spelling: string, ahead = 0): boolean {
    const { kind, text } = this.peek(ahead);
    return (kind === 'word' || kind === 'symbol') && text.toLowerCase() === spelling;
  }

  /** Moves past the next token if it is one of these. */
  take<Spelling extends string>(...spellings: readonly Spelling[]): Spelling | undefined {
    const found = spellings.find((spelling) => this.sees(spelling));
    if (found) this.index++;
    return found;
  }

  expect(spelling: string): void {
    if (!this.take(spelling)) throw this.unexpected(`"${spelling}"`);
  }

  list<Item>(read: () => Item): Item[] {
    const items = [read()];
    while (this.take(',')) items.push(read());
    return items;
  }

  /** What was typed from a place up to here. */
  typedSince({ offset }: Place): string {
    return this.text.slice(offset, this.peek(-1).end);
  }

  unexpected(wanted: string): QueryError {
    const { kind, text, at } = this.peek();
    return new QueryError(at, `expected ${wanted}, but found ${kind === 'end' ? 'the end' : quote(text)}`);
  }
}
