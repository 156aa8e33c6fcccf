import { DEFAULT_CONTROL_NAME } from '../../model/governance';
import { quote } from '../../model/text';
import { without } from '../collections';
import { either } from '../compare/changes';
import type { Comparison } from '../compare/comparison';
import { type Both, bothWays, isWhole, pairUp } from '../compare/pairs';
import { controlEffects } from '../compare/controls';
import { actionSets, later } from '../compare/terms';
import { preApprovedUnder } from '../estate/approval';
import type { Control, Estate } from '../estate/estate';
import { listOf } from '../words';
import type { Unseen } from './unseen';

const subjectOf = ({ name, type }: Control): string =>
  name === DEFAULT_CONTROL_NAME ? `any unassigned ${type}` : `any machine under ${quote(name)}`;

/** An assignment or a policy elsewhere can give anyone who is named the permission to approve. */
function compareNamed(comparison: Comparison, unseen: Unseen, controls: Both<Control>): void {
  for (const way of bothWays(controls)) {
    const { direction, loose, tight } = way;
    if (comparison.reportedApprovers.has(`${direction}\n${controls.before.id}\n${controls.after.id}`)) continue;
    const { users, groups }: Estate = comparison[direction === 'wider' ? 'after' : 'before'].estate;
    for (const [field, entities] of [
      ['approverGroupsList', groups],
      ['approversList', users],
    ] as const) {
      const names = without(loose.terms[field], tight.terms[field]).map((id) => entities.get(id)?.name ?? id);
      if (names.length === 0) continue;
      unseen.add({
        direction,
        kind: 'approver',
        risk: 'high',
        subject: subjectOf(controls.after),
        what: `the approvers ${either(direction, 'now', 'no longer')} include ${listOf(names)}`,
        example: 'A statement or an assignment elsewhere may let them approve.',
        causes: () => [later(way).at(field)],
      });
    }
  }
}

function compareTerms(comparison: Comparison, unseen: Unseen, controls: Both<Control>): void {
  const subject = subjectOf(controls.after);
  for (const { example, ...effect } of controlEffects(comparison, controls))
    unseen.add({ ...effect, subject, example: example(subject, '') });
}

function reportNew({ after }: Comparison, unseen: Unseen, control: Control): void {
  for (const { risk, words } of actionSets(after.estate, preApprovedUnder(after.estate, control))) {
    unseen.add({
      direction: 'wider',
      kind: 'pre-approval',
      risk,
      subject: subjectOf(control),
      what: `a new control, under which no approval is needed for ${words}`,
      example: 'Another file or stack may assign it.',
      causes: () => [control.at()],
    });
  }
}

/** Each control may govern machines elsewhere, which know it by its entry, by its name or as their type's default. */
export function compareControls(comparison: Comparison, unseen: Unseen): void {
  const before = comparison.before.estate;
  const after = comparison.after.estate;
  const defaults = [...before.controls, ...after.controls]
    .filter(({ name }) => name === DEFAULT_CONTROL_NAME)
    .map(({ type }) => ({ before: before.defaultFor(type), after: after.defaultFor(type) }));
  const namesakes = pairUp(before.controls, after.controls, ({ name, type }) => `${type} ${name.toLowerCase()}`);
  // The log of a control that is declared elsewhere comes and goes alone.
  const logs = comparison.controls.flatMap((pair) => {
    const control = pair.before ?? pair.after;
    if (isWhole(pair) || !control?.isForeign || !control.log) return [];
    return { before: { ...control, log: pair.before?.log }, after: { ...control, log: pair.after?.log } };
  });
  const governing = [...comparison.governing.values()];
  const pairs = [...comparison.controls, ...namesakes, ...defaults, ...logs, ...governing].filter(isWhole);
  for (const [key, pair] of new Map(pairs.map((each) => [`${each.before.id}\n${each.after.id}`, each]))) {
    if (!comparison.governing.has(key)) compareTerms(comparison, unseen, pair);
    if (!pair.before.isForeign && !pair.after.isForeign) compareNamed(comparison, unseen, pair);
  }
  const known = new Set(pairs.map((pair) => pair.after));
  const assigned = new Set(after.resources.flatMap(({ assignments }) => assignments.map(({ control }) => control)));
  for (const control of after.controls)
    if (!control.isForeign && !known.has(control) && !assigned.has(control)) reportNew(comparison, unseen, control);
}
