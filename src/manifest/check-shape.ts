import Ajv, { type ErrorObject, type ValidateFunction } from 'ajv';
import type { Path } from '../model/errors';
import { type Format, FORMATS } from '../model/formats';
import { notOneOf, quote } from '../model/text';
import { typedTimeProblem } from '../model/time';
import type { Findings } from './findings';
import { MANIFEST_SCHEMA, type Schema } from './schema';

const MANIFEST_FORMATS: Record<string, Format> = { ...FORMATS, zonedTime: { problem: typedTimeProblem } };

const TYPE_WORDS: Record<string, string> = {
  string: 'text',
  integer: 'a whole number',
  boolean: 'true or false',
  array: 'a list, as in [a, b]',
  object: 'a map of keys and values',
};

let compiled: ValidateFunction | undefined;

function validator(): ValidateFunction {
  const formats = Object.entries(MANIFEST_FORMATS).map(([name, { problem }]) => [
    name,
    (text: string): boolean => !problem(text),
  ]);
  const options = {
    allErrors: true,
    verbose: true,
    allowUnionTypes: true,
    validateSchema: false,
    formats: Object.fromEntries(formats),
  };
  return (compiled ??= new Ajv(options).compile(MANIFEST_SCHEMA));
}

function pathOf(root: unknown, pointer: string): Path {
  let container = root;
  return pointer
    .split('/')
    .slice(1)
    .map((escaped) => {
      const key = escaped.replaceAll('~1', '/').replaceAll('~0', '~');
      const step = Array.isArray(container) ? Number(key) : key;
      container = (container as Record<string, unknown> | undefined)?.[step];
      return step;
    });
}

function describe({ keyword, data, parentSchema, message = '' }: ErrorObject): string {
  const schema = parentSchema as Schema;
  switch (keyword) {
    case 'type':
      return `${data === null ? 'is blank, and ' : ''}must be ${TYPE_WORDS[[schema.type].flat()[0] ?? '']}${typeof data === 'string' ? `, not ${quote(data)}` : ''}`;
    case 'enum':
      return schema.enum?.includes('all')
        ? `must be all, none or a list, as in [${String(data).slice(0, 40)}]`
        : notOneOf(String(data), (schema.enum ?? []).map(String));
    case 'format':
      return MANIFEST_FORMATS[schema.format ?? '']?.problem(String(data)) ?? message;
    case 'minLength':
    case 'minItems':
      return 'must not be empty';
    case 'minimum':
    case 'maximum':
    case 'multipleOf':
      return `must be from ${schema.minimum} to ${schema.maximum}${schema.multipleOf ? ` in steps of ${schema.multipleOf}` : ''}, not ${String(data)}`;
    default:
      return message.replace('NOT', 'not');
  }
}

function discard(root: unknown, path: Path): void {
  const container = path
    .slice(0, -1)
    .reduce((value, step) => (value as Record<string, unknown> | undefined)?.[step], root);
  if (container && path.length > 0) (container as Record<string, unknown>)[path.at(-1) ?? ''] = undefined;
}

/** Checks a manifest against the JSON Schema, and blanks each value that fails so that later checks pass it over. */
export function checkShape(root: unknown, findings: Findings): void {
  const validate = validator();
  const errors = validate(root) ? [] : (validate.errors ?? []);
  const invalid: Path[] = [];
  // A value of the wrong type, or an empty one, fails its other checks as well.
  const isBasic = ({ keyword }: ErrorObject): boolean => keyword === 'type' || keyword === 'minLength';
  const unusable = new Set(errors.filter(isBasic).map(({ instancePath }) => instancePath));
  for (const error of errors.filter(({ keyword }) => keyword !== 'if' && keyword !== 'propertyNames')) {
    const path = pathOf(root, error.instancePath);
    if (error.keyword === 'additionalProperties') {
      const key = String(error.params.additionalProperty);
      const known = Object.keys((error.parentSchema as Schema).properties ?? {});
      const hint = findings.suggest(key, () => known) || `; expected one of ${known.join(', ')}`;
      findings.atKey([...path, key], `unknown key ${quote(key)}${hint}`, path);
    } else if (error.keyword === 'required') {
      const key = String(error.params.missingProperty);
      findings.atKey(path, key === 'version' ? 'a manifest starts with "version: 1"' : `${quote(key)} is missing`);
    } else if (error.propertyName !== undefined) {
      findings.atKey([...path, error.propertyName], describe(error), path);
    } else if (isBasic(error) || !unusable.has(error.instancePath)) {
      findings.atValue(path, describe(error));
      invalid.push(path);
    }
  }
  for (const path of invalid) discard(root, path);
}
