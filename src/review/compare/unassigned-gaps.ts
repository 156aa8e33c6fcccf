import { titleOfTerms } from '../../model/requests/terms';
import { groupBy } from '../collections';
import { type Assignment, type Entity, permanentAssignment, type Resource } from '../estate/estate';
import { timelineOf } from '../estate/timeline';
import { inNaturalOrder, rangesOf } from '../words';
import type { Comparison } from './comparison';
import { type Both, isWhole } from './pairs';

/** Whether Terraform takes them for one object. In a plan, the OCID of one that is made anew is not known. */
function isKept(before: Entity, after: Entity): boolean {
  return (before.ocid ?? before.address) === (after.ocid ?? after.address);
}

function outlasts(assignment: Assignment, { before, after }: Both<Resource>): boolean {
  const isSameMachine = before.name === after.name && isKept(before.compartment, after.compartment);
  return (
    isSameMachine &&
    after.assignments.some((each) => isKept(assignment, each) && isKept(assignment.control, each.control))
  );
}

/** Oracle's provider deletes an assignment before it creates the one that takes its place. */
export function unassignedGaps({ before, after, resources, now }: Comparison): string[] {
  if (!after.estate.description.isForOracle) return [];
  const exposed = resources.filter(isWhole).filter((pair) => {
    const held = permanentAssignment(pair.before) ?? timelineOf(before.estate, pair.before, now)[0]?.assignment;
    return held && timelineOf(after.estate, pair.after, now)[0]?.assignment && !outlasts(held, pair);
  });
  const byDefault = groupBy(exposed, (pair) => titleOfTerms(after.estate.defaultFor(pair.after.type).terms));
  return [...byDefault].map(([control, pairs]) => {
    const names = rangesOf(inNaturalOrder(pairs.map((pair) => pair.after.name)));
    return `Warning: ${names} will be briefly unassigned, and under ${control}, while Oracle's provider replaces the assignment.`;
  });
}
