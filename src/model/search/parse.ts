import { quote, suggestion } from '../text';
import { ExpressionParser } from './parse-expression';
import {
  MOST_SCOPES,
  MOST_STAGES,
  type Named,
  type Query,
  QueryError,
  type Scope,
  type SortKey,
  type Stage,
  type Step,
  WHOLE_TENANCY,
} from './syntax';
import { Tokens } from './tokens';

const VERBS = ['where', 'sort', 'top', 'limit', 'head', 'select', 'extend', 'dedup', 'count', 'summarize'] as const;

class QueryParser {
  private readonly expressions: ExpressionParser;

  constructor(private readonly tokens: Tokens) {
    this.expressions = new ExpressionParser(tokens);
  }

  query(): Query {
    const { tokens } = this;
    const hasScope = tokens.take('search');
    const scopes = hasScope ? this.scopes() : [{ compartment: WHOLE_TENANCY }];
    const stages: Stage[] = [];
    for (let count = 0; tokens.peek().kind !== 'end'; count++) {
      if (!tokens.take('|') && (hasScope || count > 0)) throw tokens.unexpected('"|" or the end');
      const { at } = tokens.peek();
      if (count === MOST_STAGES) throw new QueryError(at, `a query may have ${MOST_STAGES} stages`);
      stages.push(...this.steps().map((step) => ({ ...step, at })));
    }
    return { scopes, stages };
  }

  private scopes(): Scope[] {
    const scopes = [this.scope()];
    while (this.tokens.take(',') || this.seesScope()) {
      if (scopes.length === MOST_SCOPES)
        throw new QueryError(this.tokens.peek().at, `a query may have ${MOST_SCOPES} scopes`);
      scopes.push(this.scope());
    }
    return scopes;
  }

  private seesScope(): boolean {
    return ['name', 'string'].includes(this.tokens.peek().kind);
  }

  private scope(): Scope {
    if (!this.seesScope()) throw this.tokens.unexpected('"COMPARTMENT/GROUP/LOG" in quotes');
    const { text, at } = this.tokens.next();
    const parts = text.split('/').map((part) => part.replace(/\s*[\r\n]\s*/g, '').trim());
    const [compartment = '', group, log] = parts;
    if (parts.length > 3 || parts.includes(''))
      throw new QueryError(at, 'a scope is "COMPARTMENT", "COMPARTMENT/GROUP" or "COMPARTMENT/GROUP/LOG"');
    if (group?.toLowerCase() === '_audit')
      throw new QueryError(at, '_Audit cannot be searched; the Audit API lists those events (ListEvents)');
    return { compartment, group, log };
  }

  private steps(): Step[] {
    const { tokens, expressions } = this;
    const { at } = tokens.peek();
    // After a summary, "count" is also a field.
    const isField = tokens.sees('count') && tokens.peek(1).kind === 'symbol' && !tokens.sees('|', 1);
    switch (isField ? undefined : tokens.take(...VERBS)) {
      case 'sort':
        tokens.expect('by');
        return [{ kind: 'sort', keys: tokens.list(() => this.sortKey(false)) }];
      case 'top': {
        const limit = this.limit();
        tokens.expect('by');
        return [{ kind: 'sort', keys: tokens.list(() => this.sortKey(true)) }, limit];
      }
      case 'limit':
      case 'head':
        return [this.limit()];
      case 'select':
        if (!tokens.take('*')) return [{ kind: 'select', columns: this.columns() }];
        return tokens.take(',') ? [{ kind: 'extend', columns: this.columns() }] : [];
      case 'extend':
        return [{ kind: 'extend', columns: this.columns() }];
      case 'dedup':
        return [{ kind: 'dedup', keys: tokens.list(() => expressions.expression()) }];
      case 'count':
        return [this.summary([{ name: 'count', expression: { kind: 'call', name: 'count', operands: [], at } }])];
      case 'summarize':
        return [this.summary(this.columns())];
      case 'where':
        return [{ kind: 'where', condition: expressions.expression() }];
      case undefined:
        return [this.bareFilter()];
    }
  }

  /** A lone word that no operator follows was meant as a stage. */
  private bareFilter(): Step {
    const { tokens } = this;
    const first = tokens.peek();
    const condition = this.expressions.expression();
    const isLoneWord = first.kind === 'word' && tokens.peek(-1) === first;
    if (isLoneWord && !['symbol', 'end'].includes(tokens.peek().kind)) {
      const hint = suggestion(first.text, VERBS) || `; there are ${VERBS.join(', ')}`;
      throw new QueryError(first.at, `${quote(first.text)} starts no stage, and no operator follows it${hint}`);
    }
    return { kind: 'where', condition };
  }

  private summary(totals: Named[]): Step {
    return { kind: 'summarize', totals, keys: this.tokens.take('by') ? this.columns() : [] };
  }

  private limit(): Step {
    const { kind, text } = this.tokens.peek();
    if (kind !== 'number' || !/^[1-9]\d{0,8}$/.test(text)) throw this.tokens.unexpected('a whole number from 1');
    return { kind: 'limit', count: Number(this.tokens.next().text) };
  }

  private sortKey(isDescendingByDefault: boolean): SortKey {
    const expression = this.expressions.expression();
    const direction = this.tokens.take('asc', 'desc');
    return { expression, isDescending: direction ? direction === 'desc' : isDescendingByDefault };
  }

  private columns(): Named[] {
    const { tokens, expressions } = this;
    return tokens.list(() => {
      const { at } = tokens.peek();
      const expression = expressions.expression();
      if (tokens.take('as')) return { expression, name: expressions.name('a name') };
      if (expression.kind === 'field') return { expression, name: expression.path.join('.') };
      const isCount = expression.kind === 'call' && expression.name === 'count' && expression.operands.length === 0;
      return { expression, name: isCount ? 'count' : tokens.typedSince(at) };
    });
  }
}

/** Throws a `QueryError`. Whether the fields and functions exist is found when the query is compiled. */
export function parseQuery(text: string): Query {
  return new QueryParser(new Tokens(text)).query();
}

/** One condition, or none in an empty text. */
export function parseFilter(text: string): Stage[] {
  const tokens = new Tokens(text);
  if (tokens.peek().kind === 'end') return [];
  const condition = new ExpressionParser(tokens).expression();
  if (tokens.peek().kind !== 'end') throw tokens.unexpected('the end');
  return [{ kind: 'where', condition, at: condition.at }];
}
