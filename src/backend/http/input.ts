import type { Fields, InputOf } from '../../model/fields';
import { hasMoreValuesThan } from '../../model/json';
import { readValues, unstorableTextProblem } from '../../model/read-values';
import { notOneOf, printable } from '../../model/text';
import { toUtc, typedTimeProblem } from '../../model/time';
import { ApiError, invalid, refuseProblems } from './errors';
import type { Call } from './route';

const DEEPEST_BODY = 32;
/** A body is parsed before its caller is authorized, and the largest that is needed is one long string. */
const MOST_VALUES = 200_000;

/** Goes level by level, so that no body can exhaust the stack here or in anything that reads it later. */
function nestsTooDeep(body: unknown): boolean {
  let level = [body];
  for (let depth = 0; level.length > 0; depth++) {
    if (depth > DEEPEST_BODY) return true;
    level = level.flatMap((value) => (typeof value === 'object' && value !== null ? Object.values(value) : []));
  }
  return false;
}

/** Oracle's SDK sends an empty object as no body at all. */
export function parseBody(bytes: Buffer, mostValues = MOST_VALUES): unknown {
  if (bytes.length === 0) return {};
  if (hasMoreValuesThan(bytes, mostValues))
    throw new ApiError(400, 'LimitExceeded', `The body has over ${mostValues.toLocaleString('en')} values.`);
  const body = parseJson(bytes);
  if (nestsTooDeep(body)) throw new ApiError(400, 'CannotParseRequest', `The body nests over ${DEEPEST_BODY} deep.`);
  return body;
}

function parseJson(bytes: Buffer): unknown {
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
  } catch (error) {
    throw new ApiError(400, 'CannotParseRequest', `The body is not JSON in UTF-8: ${printable(String(error))}`);
  }
}

/** Path or query parameters, each a single storable string. */
export function readParameters(given: unknown, repeated = ''): Record<string, string> {
  const parameters: Record<string, unknown> = { ...(given as object) };
  if (Array.isArray(parameters[repeated])) parameters[repeated] = parameters[repeated].join();
  for (const [name, value] of Object.entries(parameters)) {
    const problem = typeof value === 'string' ? unstorableTextProblem(value) : 'is given more than once';
    if (problem) throw invalid([printable(name)], problem);
  }
  return parameters as Record<string, string>;
}

export function bodyOf<const F extends Fields>(call: Call, fields: F): InputOf<F> {
  const { values, problems } = readValues(fields, call.body);
  refuseProblems(problems);
  return values as InputOf<F>;
}

export function requiredParameter(call: Call, name: string): string {
  const value = call.query[name];
  if (!value) throw new ApiError(400, 'MissingParameter', `${name}: is required`, { path: [name] });
  return value;
}

export function choiceParameter<Choice extends string>(
  call: Call,
  name: string,
  choices: readonly Choice[],
): Choice | undefined {
  const value = call.query[name];
  if (value === undefined) return undefined;
  const choice = choices.find((candidate) => candidate.toLowerCase() === value.toLowerCase());
  if (choice === undefined) throw invalid([name], notOneOf(value, choices));
  return choice;
}

export function flagParameter(call: Call, name: string): boolean {
  return choiceParameter(call, name, ['true', 'false']) === 'true';
}

/** Oracle's SDK writes hours before ten with one digit, so this takes more than RFC 3339. Returns the time in UTC. */
export function readTimeParameter(name: string, text: string): string {
  const problem = typedTimeProblem(text);
  if (problem) throw invalid([name], problem);
  return toUtc(text);
}
