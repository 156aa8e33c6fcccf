import { formatPath, type Path } from './errors';
import { EVENT_NAMES, EVENT_PREFIXES, typeSpellings } from './event-types';
import { isValues } from './fields';
import { parseJsonObject } from './json';
import { notOneOf, printable, quote, suggestion } from './text';

const DEEPEST_CONDITION = 10;
const ENVELOPE = [
  'eventType',
  'cloudEventsVersion',
  'eventTypeVersion',
  'source',
  'eventId',
  'eventTime',
  'contentType',
  'data',
];

function shapeProblems(pattern: unknown, path: Path): string[] {
  const place = printable(formatPath(path));
  if (path.length > DEEPEST_CONDITION) return [`${place} nests over ${DEEPEST_CONDITION} deep`];
  if (isValues(pattern)) return Object.entries(pattern).flatMap(([key, inner]) => shapeProblems(inner, [...path, key]));
  const choices: unknown[] = Array.isArray(pattern) ? pattern : [pattern];
  const isFit = choices.length > 0 && choices.every((choice) => typeof choice !== 'object');
  return isFit ? [] : [`${place} must be a string, number or boolean, a list of one or more of those, or an object`];
}

/** Types of other services pass, so that one condition can serve here and in Oracle Cloud. */
function typeProblems(type: unknown): string[] {
  if (typeof type !== 'string') return ['eventType must be a string or a list of strings'];
  const folded = type.toLowerCase();
  const prefix = EVENT_PREFIXES.find((each) => folded.startsWith(each));
  if (folded.includes('*') || EVENT_NAMES.flatMap(typeSpellings).includes(folded)) return [];
  if (prefix) return [`there is no event ${quote(type)}${suggestion(folded.slice(prefix.length), EVENT_NAMES)}`];
  return folded.includes('.') ? [] : [`${quote(type)} is not an event type; those start with ${EVENT_PREFIXES[0]}`];
}

/** A condition that can never match would quietly notify nobody, so the mistakes that cause that are errors. */
export function conditionProblem(text: string): string | undefined {
  const condition = parseJsonObject(text);
  if (!condition) return 'must be a JSON object; {} matches every event';
  const strangers = Object.keys(condition).filter((key) => !ENVELOPE.includes(key));
  return [
    ...strangers.map((key) => notOneOf(key, ENVELOPE)),
    ...shapeProblems(condition, []),
    ...[condition.eventType ?? []].flat().flatMap(typeProblems),
  ][0];
}
