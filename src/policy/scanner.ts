import { quote, suggestion } from '../model/text';
import { StatementError } from './syntax';

const SPACE = /\s+|\/\/[^\n]*/y;
const WORD = /[\p{L}\p{N}_.+@-]+/uy;
const FOUND = /[\p{L}\p{N}_.+@-]+|./suy;

/** Reads a statement from left to right, passing over white space and `//` comments. */
export class Scanner {
  private position = 0;

  constructor(private readonly text: string) {}

  /** Where the next token starts. */
  get offset(): number {
    for (let space = this.matchHere(SPACE); space; space = this.matchHere(SPACE)) this.position += space.length;
    return this.position;
  }

  get isAtEnd(): boolean {
    return this.offset === this.text.length;
  }

  peek(pattern: RegExp = WORD): string | undefined {
    this.position = this.offset;
    return this.matchHere(pattern)?.toLowerCase();
  }

  /** Consumes what a sticky pattern matches, and returns it in lower case. */
  take(pattern: RegExp = WORD): string | undefined {
    this.position = this.offset;
    const match = this.matchHere(pattern);
    this.position += match?.length ?? 0;
    return match?.toLowerCase();
  }

  takeKeyword<const Keyword extends string>(...keywords: Keyword[]): Keyword | undefined {
    const word = this.peek();
    const keyword = keywords.find((candidate) => candidate === word);
    if (keyword) this.take();
    return keyword;
  }

  keyword<const Keyword extends string>(...keywords: Keyword[]): Keyword {
    return this.takeKeyword(...keywords) ?? this.failToFind(keywords);
  }

  takeSymbol(symbol: string): boolean {
    const isThere = this.text.startsWith(symbol, this.offset);
    if (isThere) this.position += symbol.length;
    return isThere;
  }

  symbol(symbol: string, expected = `"${symbol}"`): void {
    if (!this.takeSymbol(symbol)) this.expected(expected);
  }

  /** The text between two delimiters, in lower case, if the next token starts with the delimiter. */
  takeDelimited(delimiter: string): string | undefined {
    const start = this.offset;
    if (!this.takeSymbol(delimiter)) return undefined;
    const end = this.text.indexOf(delimiter, this.position);
    if (end < 0) this.fail(`expected a closing ${delimiter} for the one here`, start);
    this.position = end + 1;
    return this.text.slice(start + 1, end).toLowerCase();
  }

  /** One or more items with a separator between them. */
  list<T>(item: () => T, separator = ','): T[] {
    const items = [item()];
    while (this.takeSymbol(separator)) items.push(item());
    return items;
  }

  failToFind(keywords: readonly string[]): never {
    const quoted = keywords.map((keyword) => `"${keyword}"`);
    const choices = quoted.length > 1 ? `${quoted.slice(0, -1).join(', ')} or ${quoted.at(-1)}` : quoted.join('');
    const word = this.peek();
    return this.expected(choices, word && keywords.length > 1 ? suggestion(word, keywords) : '');
  }

  expected(what: string, hint = ''): never {
    const found = this.isAtEnd ? undefined : this.matchHere(FOUND);
    const quoteHint = found && /["“”‘’]/.test(found) ? "; text goes in straight single quotes, as in 'this'" : hint;
    return this.fail(`expected ${what}, found ${found ? quote(found) : 'the end of the statement'}${quoteHint}`);
  }

  fail(reason: string, offset = this.offset): never {
    throw new StatementError(this.text, offset, reason);
  }

  private matchHere(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.position;
    return pattern.exec(this.text)?.[0];
  }
}
