import { printable } from '../../model/text';
import type { Change } from '../compare/changes';
import type { Drift } from '../drift';
import { placeText } from '../estate/declaration';
import type { Review } from '../review';
import { driftHeadline, headlineOf, placesText, rolloutText, strayText, suppressionText } from './text';

/** GitHub takes 65,536 characters. This many bytes leave room for a line or two that a workflow adds. */
export const LARGEST_COMMENT = 60_000;
const LONGEST_TEXT = 1500;

/** Only in a code span does GitHub leave alone @names, #numbers, :emoji:, addresses and HTML. */
function literal(given: string): string {
  const text = printable(given.length > LONGEST_TEXT ? `${given.slice(0, LONGEST_TEXT).toWellFormed()}…` : given);
  const longestRun = Math.max(0, ...(text.match(/`+/g) ?? []).map(({ length }) => length));
  const fence = '`'.repeat(longestRun + 1);
  return longestRun > 0 ? `${fence} ${text} ${fence}` : `${fence}${text || ' '}${fence}`;
}

function changeItem({ risk, summary, example, causes, uncertainty }: Change): string {
  const details = [
    `Example: ${literal(example)}`,
    ...(uncertainty ? [`Not certain: ${literal(uncertainty)}`] : []),
    ...(causes.length > 0 ? [`Cause: ${literal(placesText(causes))}`] : []),
  ];
  return [`- **${risk}** ${literal(summary)}`, ...details.map((line) => `  - ${line}`)].join('\n');
}

type Section = readonly [title: string, items: readonly string[], share: number];

/** Each section gets its share of the room, and what the ones before it left, so that none can crowd out another. */
function fit(heading: string, sections: readonly Section[]): string {
  const parts = [`## ${heading}`];
  const present = sections.filter(([, items]) => items.length > 0);
  const needs = present.map(([, items, share]) =>
    Math.min(share * LARGEST_COMMENT, Buffer.byteLength(items.join('\n')) + 300),
  );
  let room = LARGEST_COMMENT - 300 * (present.length + 1);
  for (const [index, [title, items]] of present.entries()) {
    const reserved = needs.slice(index + 1).reduce((sum, need) => sum + need, 0);
    const shown: string[] = [];
    for (const item of items) {
      const size = Buffer.byteLength(item) + 1;
      if (size > room - reserved) break;
      shown.push(item);
      room -= size;
    }
    const rest = items.length - shown.length;
    parts.push(
      `### ${title}`,
      shown.join('\n'),
      rest > 0 ? `**${rest} more** did not fit here; the text and JSON formats list all.` : '',
    );
  }
  return parts.filter(Boolean).join('\n\n');
}

function changeSections(changes: readonly Change[]): [Section, Section] {
  const of = (wanted: string): string[] => changes.filter(({ direction }) => direction === wanted).map(changeItem);
  return [
    ['Wider', of('wider'), 0.6],
    ['Narrower', of('narrower'), 0.1],
  ];
}

export function reviewMarkdown(review: Review): string {
  const [wider, narrower] = changeSections(review.changes);
  const suppressions = review.suppressions.map(
    (each) => `- ${each.isNew ? '**new** ' : ''}${literal(suppressionText(each))} at ${literal(placeText(each.place))}`,
  );
  const notes = review.notes.map((note) => `- ${literal(note)}`);
  return fit(`Verdict: ${review.verdict}. ${headlineOf(review)}`, [
    wider,
    ['Suppressed checks', suppressions, 0.15],
    narrower,
    ['Notes', notes, 0.1],
  ]);
}

export function driftMarkdown(drift: Drift): string {
  const objects = drift.objects.map((each) => `- ${literal(strayText(each))}`);
  const rollouts = drift.rollouts.map((each) => `- ${literal(rolloutText(each))}`);
  return fit(driftHeadline(drift), [
    ...changeSections(drift.changes),
    ['Objects', objects, 0.25],
    ['Unfinished deploys', rollouts, 0.05],
  ]);
}
