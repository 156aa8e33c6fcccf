import { isMap, isScalar, isSeq, type Node, type Pair, type Scalar, type YAMLMap } from 'yaml';
import type { Path } from '../model/errors';
import { unstorableTextProblem } from '../model/read-values';
import { quote } from '../model/text';
import type { Schema } from './schema';
import { offsetOf, type Source } from './source';
import { NO_BREAK_SPACE } from './syntax';

const NULLS = ['', '~', 'null', 'Null', 'NULL'];
const BOOLEANS = new Map([
  ...['true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'off'].map((word) => [word, false] as const),
]);

/** Where a value is in the file. */
export interface Place {
  /** Where its key starts, or for an item of a list, where it does. */
  readonly key: number;
  readonly value: number;
}

function allows(schema: Schema, type: string): boolean {
  return schema.type === type || (Array.isArray(schema.type) && schema.type.includes(type));
}

/**
 * What a key without a value stands for. An entry is still an entry, and what may be empty is as if left out.
 * Anything else fails validation: a blank `window` or `maxDuration` must not quietly become the laxer default.
 */
function blankValue(schema: Schema, isEntry: boolean): unknown {
  if (isEntry) return allows(schema, 'object') ? Object.create(null) : '';
  if (schema.minLength || schema.minItems !== undefined) return null;
  return ['string', 'array', 'null'].some((type) => allows(schema, type)) ? undefined : null;
}

/** Turns YAML into plain values. The schema, not the look of a scalar, decides its type: `007` and `no` can be names. */
export class Reader {
  private readonly places = new WeakMap<object, Map<string | number, Place>>();
  private readonly merged = new Map<YAMLMap, Map<string, Pair>>();
  private readonly start: number;
  readonly value: unknown;

  constructor(
    private readonly source: Source,
    schema: Schema,
  ) {
    this.start = offsetOf(source.root);
    this.value = this.read(source.root, schema) ?? Object.create(null);
    this.merged.clear();
    source.releaseTree();
  }

  /** The place of a value, or of the nearest one around it that is in the file. */
  placeOf(path: Path): Place {
    let place: Place = { key: this.start, value: this.start };
    let container = this.value;
    for (const step of path) {
      const inner =
        typeof container === 'object' && container !== null ? this.places.get(container)?.get(step) : undefined;
      if (!inner) return { key: place.key, value: place.key };
      place = inner;
      container = (container as Record<string, unknown>)[step];
    }
    return place;
  }

  private read(written: unknown, schema: Schema, isItem = false): unknown {
    const node = this.source.resolve(written);
    if (isScalar(node)) return this.scalar(node, schema, isItem);
    // What is of the wrong shape is not looked into: validation only needs to see that it is wrong.
    if (isSeq(node)) return schema.items ? this.list(node.items, schema.items) : [];
    if (isMap(node)) return allows(schema, 'object') ? this.map(node, schema) : {};
    return undefined;
  }

  private scalar(node: Scalar, schema: Schema, isItem: boolean): unknown {
    const typed = String(node.value ?? '');
    const isName = isItem && typed.toLowerCase() === 'null';
    if (node.type === 'PLAIN' && NULLS.includes(typed) && !isName) return undefined;
    const problem = unstorableTextProblem(typed);
    if (problem) this.source.report(offsetOf(node), `this text ${problem}`);
    const text = typed.trim().normalize();
    if (allows(schema, 'integer') && /^[+-]?\d+(\.0*)?$/.test(text)) return Number(text);
    if (schema.type === 'boolean') return BOOLEANS.get(text.toLowerCase()) ?? text;
    const choices = schema.enum ?? schema.then?.enum ?? schema.examples;
    return choices?.find((choice) => String(choice).toLowerCase() === text.toLowerCase()) ?? text;
  }

  private list(items: readonly unknown[], schema: Schema): unknown[] {
    const values = items.map((item) => this.read(item, schema, true) ?? null);
    this.places.set(
      values,
      new Map(items.map((item, index) => [index, { key: offsetOf(item), value: offsetOf(item) }])),
    );
    return values;
  }

  private map(node: YAMLMap, { properties, additionalProperties }: Schema): object {
    const values = Object.create(null) as Record<string, unknown>;
    const places = new Map<string, Place>();
    for (const [key, pair] of this.pairsOf(node)) {
      const schema = properties && Object.hasOwn(properties, key) ? properties[key] : additionalProperties;
      const value = schema ? this.read(pair.value, schema) : null;
      places.set(key, {
        key: offsetOf(pair.key),
        value: offsetOf(value === undefined ? pair.key : pair.value, offsetOf(pair.key)),
      });
      const given = value === undefined && schema ? blankValue(schema, !properties) : value;
      if (given !== undefined) values[key] = given;
    }
    this.places.set(values, places);
    return values;
  }

  /** A map's own pairs, and those that `<<` merges in under them. */
  private pairsOf(node: YAMLMap): Map<string, Pair> {
    const known = this.merged.get(node);
    if (known) return known;
    const pairs = new Map<string, Pair>();
    for (const pair of node.items) {
      const keyNode = this.source.resolve(pair.key);
      const key = isScalar(keyNode)
        ? String(keyNode.value ?? '')
            .trim()
            .normalize()
        : undefined;
      // It looks like indentation and is not, so the key would land in a map further out.
      if (isScalar(keyNode) && keyNode.type === 'PLAIN' && /^\s/.test(String(keyNode.value)))
        this.source.report(offsetOf(pair.key), NO_BREAK_SPACE);
      const earlier = key === undefined ? undefined : pairs.get(key);
      if (key === undefined) this.source.report(offsetOf(pair.key, offsetOf(node)), 'a key must be plain text');
      else if (earlier)
        this.source.report(
          offsetOf(pair.key),
          `duplicate key ${quote(key)}; the first is on line ${this.source.lineOf(offsetOf(earlier.key))}`,
        );
      else pairs.set(key, pair);
    }
    const merge = pairs.get('<<');
    pairs.delete('<<');
    for (const base of merge ? this.mergedMaps(merge) : []) {
      for (const [key, pair] of this.pairsOf(base)) if (!pairs.has(key)) pairs.set(key, pair);
    }
    if (node.anchor) this.merged.set(node, pairs);
    return pairs;
  }

  private mergedMaps({ key, value }: Pair): YAMLMap[] {
    const target = this.source.resolve(value);
    const nodes: (Node | undefined)[] = isSeq(target)
      ? target.items.map((item) => this.source.resolve(item))
      : [target];
    const maps = nodes.filter((each) => isMap(each));
    if (maps.length < nodes.length) this.source.report(offsetOf(key), '<< takes a map, or a list of maps');
    return maps;
  }
}
