import { countOf } from '../../model/text';
import type { Finding } from '../checks/run';
import type { Change } from '../compare/changes';
import type { Drift, Stray } from '../drift';
import { type Place, placeText } from '../estate/declaration';
import type { Review, Verdict } from '../review';
import { listOf } from '../words';

const MOST_PLACES = 6;

const HEADLINES: Record<Verdict, string> = {
  same: 'Access stays the same',
  narrower: 'Access gets narrower',
  wider: 'Access gets wider',
  mixed: 'Access gets wider in some ways and narrower in others',
};

function tally(changes: readonly Change[]): string {
  const wider = changes.filter(({ direction }) => direction === 'wider').length;
  return changes.length > 0 ? ` (${wider} wider, ${changes.length - wider} narrower)` : '';
}

export function headlineOf({ verdict, changes }: Review): string {
  return `${HEADLINES[verdict]}${tally(changes)}`;
}

export function placesText(places: readonly Place[]): string {
  return listOf(places.map(placeText), MOST_PLACES);
}

export function suppressionText({ rule, for: names, reason }: Review['suppressions'][number]): string {
  return `${rule} for ${names ? listOf(names, 20) : 'everything'}: ${reason}`;
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? ['', `${title}:`, ...lines] : [];
}

function changeLines(changes: readonly Change[]): string[] {
  const linesOf = ({ risk, summary, example, causes, uncertainty }: Change): string[] => [
    `  ${`[${risk}]`.padEnd(10)} ${summary}`,
    ...[
      example,
      uncertainty && `Not certain: ${uncertainty}.`,
      causes.length > 0 && `Cause: ${placesText(causes)}`,
    ].flatMap((line) => (line ? `${' '.repeat(13)}${line}` : [])),
  ];
  const of = (wanted: string): string[] => changes.filter(({ direction }) => direction === wanted).flatMap(linesOf);
  return [...section('Wider', of('wider')), ...section('Narrower', of('narrower'))];
}

/** Lines for a terminal. They hold users' text as it is, so each has to be made printable. */
export function reviewLines(review: Review): string[] {
  const suppressions = review.suppressions.map(
    (each) => `  ${each.isNew ? '[new] ' : ''}${suppressionText(each)} (${placeText(each.place)})`,
  );
  return [
    `Verdict: ${review.verdict}. ${headlineOf(review)}.`,
    ...changeLines(review.changes),
    ...section('Suppressed checks', suppressions),
    ...section(
      'Notes',
      review.notes.map((note) => `  ${note}`),
    ),
  ];
}

export function strayText({ state, kind, name, fields = [], createdBy }: Stray): string {
  const what = {
    undeclared: `is not declared${createdBy ? `; ${createdBy} uploaded it` : ''}`,
    missing: 'is declared, and not in the backend',
    changed: `differs in ${listOf(fields, 20)}`,
  };
  return `${kind}:${name} ${what[state]}`;
}

export function rolloutText({ stack, waitsFor, startedBy, timeStarted }: Drift['rollouts'][number]): string {
  const missing =
    waitsFor.length > 0 ? `waits for ${listOf(waitsFor)} to be deployed` : 'has not finished; deploy it again';
  return `the deploy of the stack ${stack}, which ${listOf(startedBy)} began at ${timeStarted}, ${missing}`;
}

export function driftHeadline({ hasDrift, verdict, objects, changes, rollouts }: Drift): string {
  if (!hasDrift) return 'No drift: the backend is as declared';
  const access = {
    same: 'the same as',
    narrower: 'narrower than',
    wider: 'wider than',
    mixed: 'both wider and narrower than',
  };
  const unfinished = rollouts.length > 0 ? ` and ${countOf(rollouts.length, 'unfinished deploy')}` : '';
  return `Drift in ${countOf(objects.length, 'object')}${unfinished}: live access is ${access[verdict]} declared${tally(changes)}`;
}

export function driftLines(drift: Drift): string[] {
  const objects = drift.objects.map((each) => `  ${strayText(each)} (${each.place ? placeText(each.place) : each.id})`);
  return [
    `${driftHeadline(drift)}.`,
    ...changeLines(drift.changes),
    ...section('Objects', objects),
    ...section(
      'Unfinished deploys',
      drift.rollouts.map((each) => `  ${rolloutText(each)}`),
    ),
  ];
}

/** In the form that editors and CI systems link to. */
export function findingLine({ place, severity, message, rule, suppressedBecause }: Finding): string {
  const where = place.column ? `${placeText(place)}:${place.column}` : placeText(place);
  if (suppressedBecause === undefined) return `${where}: ${severity}: ${message} [${rule}]`;
  return `${where}: suppressed: ${message} [${rule}]; reason: ${suppressedBecause}`;
}
