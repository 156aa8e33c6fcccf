import type { Path, Problem } from './errors';
import { type Field, type Fields, isInput, isValues, unsetValue, type Values } from './fields';
import { type Format, FORMATS } from './formats';
import { definedTagsProblems, freeformTagsProblems } from './tags';
import { notOneOf, quote, suggestion } from './text';

const DEFAULT_MAX_ITEMS = 1000;

/** Stands for a value that only Terraform's apply will reveal. It passes every check. */
export const UNKNOWN = Symbol('unknown');

export function holdsUnknown(value: unknown): boolean {
  return value === UNKNOWN || (typeof value === 'object' && value !== null && Object.values(value).some(holdsUnknown));
}

export interface Reading {
  readonly values: Values;
  readonly problems: readonly Problem[];
}

/** Why no database or file could hold a text as it is. */
export function unstorableTextProblem(text: string): string | undefined {
  return text.includes('\0') || !text.isWellFormed() ? 'holds a NUL or a broken Unicode character' : undefined;
}

function integerProblem({ minimum = -Infinity, maximum = Infinity, multipleOf }: Field, value: unknown): string | void {
  if (typeof value !== 'number' || !Number.isSafeInteger(value)) return 'must be a whole number';
  if (value < minimum || value > maximum || value % (multipleOf ?? 1) !== 0) {
    return `must be from ${minimum} to ${maximum}${multipleOf ? ` in steps of ${multipleOf}` : ''}, not ${value}`;
  }
}

class Reader {
  readonly problems: Problem[] = [];

  object(fields: Fields, input: unknown, path: Path, isPartial = false): Values {
    if (!isValues(input)) return this.refuse(path, 'must be an object') ?? {};
    for (const name of Object.keys(input).filter((key) => !Object.hasOwn(fields, key))) {
      this.refuse(path, `has no field ${quote(name)}${suggestion(name, Object.keys(fields))}`);
    }
    const values: Values = {};
    // The server's own fields are passed over, so that a client can send back an object it has read.
    for (const [name, field] of Object.entries(fields).filter(([, candidate]) => isInput(candidate))) {
      const value = input[name];
      if (value === undefined && isPartial) continue;
      const isUnset = value === undefined || value === null || (value === '' && field.mode === 'optional');
      if (!isUnset) values[name] = this.value(field, value, [...path, name]);
      else if (field.mode === 'required') this.refuse([...path, name], 'is required');
      else values[name] = unsetValue(field);
    }
    return values;
  }

  private value(field: Field, value: unknown, path: Path): unknown {
    if (value === UNKNOWN) return value;
    switch (field.type) {
      case 'string':
        return this.string(field, value, path);
      case 'strings':
        return this.strings(field, value, path);
      case 'boolean':
        return typeof value === 'boolean' ? value : this.refuse(path, 'must be true or false');
      case 'integer': {
        const problem = integerProblem(field, value);
        return problem ? this.refuse(path, problem) : value;
      }
      case 'object':
        return this.object(field.fields ?? {}, value, path);
      case 'objects':
        return this.items(field, value, path).map((item, index) =>
          item === UNKNOWN ? item : this.object(field.fields ?? {}, item, [...path, index]),
        );
      case 'map':
        return this.map(field, value, path);
      case 'freeformTags':
      case 'definedTags': {
        const problemsOf = field.type === 'freeformTags' ? freeformTagsProblems : definedTagsProblems;
        if (!holdsUnknown(value)) for (const problem of problemsOf(value)) this.refuse(path, problem);
        return value;
      }
    }
  }

  private strings(field: Field, value: unknown, path: Path): unknown[] {
    return this.items(field, value, path).map((item, index) =>
      item === UNKNOWN ? item : this.string(field, item, [...path, index]),
    );
  }

  private map(field: Field, value: unknown, path: Path): Values {
    if (!isValues(value)) return this.refuse(path, 'must be a map') ?? {};
    const keys = this.items(field, Object.keys(value), path).map(String);
    for (const key of keys) this.string({ ...field, format: field.keyFormat }, key, [...path, key]);
    const text = { ...field, type: 'string' } as const;
    return Object.fromEntries(keys.map((key) => [key, this.value(text, value[key], [...path, key])]));
  }

  private items({ minItems = 0, maxItems = DEFAULT_MAX_ITEMS }: Field, value: unknown, path: Path): unknown[] {
    if (!Array.isArray(value)) return this.refuse(path, 'must be a list') ?? [];
    if (value.length >= minItems && value.length <= maxItems) return value;
    return this.refuse(path, `must have ${minItems} to ${maxItems} items, not ${value.length}`) ?? [];
  }

  private string({ values, format, maxLength = Infinity }: Field, value: unknown, path: Path): string | undefined {
    if (typeof value !== 'string') return this.refuse(path, 'must be a string');
    if (value.length > maxLength) return this.refuse(path, `is over ${maxLength} characters long`);
    if (values) {
      const folded = value.toLowerCase();
      return values.find((allowed) => allowed.toLowerCase() === folded) ?? this.refuse(path, notOneOf(value, values));
    }
    const rules: Format | undefined = format && FORMATS[format];
    const problem = unstorableTextProblem(value) ?? rules?.problem(value);
    return problem ? this.refuse(path, problem) : (rules?.canonical?.(value) ?? value);
  }

  private refuse(path: Path, message: string): undefined {
    this.problems.push({ path, message });
    return undefined;
  }
}

/** Checks a whole object, and returns it in its canonical spelling with defaults filled in. */
export function readValues(fields: Fields, input: unknown): Reading {
  const reader = new Reader();
  return { values: reader.object(fields, input, []), problems: reader.problems };
}

/** Checks an update: an absent field stays absent, and `null` or `""` resets an optional one. */
export function readChanges(fields: Fields, input: unknown): Reading {
  const reader = new Reader();
  return { values: reader.object(fields, input, [], true), problems: reader.problems };
}
