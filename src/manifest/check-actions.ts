import { actionProblem } from '../model/actions';
import { clashProblems, type CustomAction, MOST_CUSTOM_ACTIONS } from '../model/actions/custom';
import { isValues } from '../model/fields';
import { CUSTOM_ACTION } from '../model/kinds';
import { ruleProblems } from '../model/kinds/kind';
import { holdsUnknown, readValues, UNKNOWN } from '../model/read-values';
import { RESOURCE_TYPE_NAMES } from '../model/resource-types';
import type { Findings } from './findings';
import { entriesOf } from './sections';
import type { SiftedSections } from './types';

/** What the check of shapes has blanked was reported there, and must not look as if it had been left out. */
function withBlanksUnknown(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withBlanksUnknown);
  if (!isValues(value)) return value === undefined ? UNKNOWN : value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withBlanksUnknown(item)]));
}

function checkDefinitions({ actions }: SiftedSections, findings: Findings): void {
  const earlier: CustomAction[] = [];
  for (const [index, [name, entry]] of entriesOf(actions).entries()) {
    if (index === MOST_CUSTOM_ACTIONS)
      return findings.atKey(['actions', name], `a tenancy can have at most ${MOST_CUSTOM_ACTIONS} custom actions`);
    const { values, problems: invalid } = readValues(CUSTOM_ACTION.fields, withBlanksUnknown({ ...entry, name }));
    const problems = ruleProblems(CUSTOM_ACTION, values, invalid);
    if (problems.length === 0 && !holdsUnknown(values) && invalid.every(({ path }) => path.length === 0)) {
      const action = values as unknown as CustomAction;
      problems.push(...clashProblems(action, earlier));
      earlier.push(action);
    }
    for (const { path, message } of problems) findings.atValue(['actions', name, ...path], message);
  }
}

function checkPreApprovals({ actions, controls }: SiftedSections, findings: Findings): void {
  const custom = Object.keys(actions).map((name) => {
    const types = actions[name]?.resourceTypes;
    // Faulty types have been reported already, so they are taken to fit.
    return { name, resourceTypes: types?.every((type) => type !== undefined) ? types : RESOURCE_TYPE_NAMES };
  });
  if (custom.length > MOST_CUSTOM_ACTIONS) return;
  for (const [name, { resourceType, preApproved }] of entriesOf(controls)) {
    for (const [index, action] of typeof preApproved === 'object' ? preApproved.entries() : []) {
      const problem = action !== undefined && resourceType && actionProblem(action, resourceType, custom);
      if (problem) findings.atValue(['controls', name, 'preApproved', index], problem);
    }
  }
}

export function checkActions(sections: SiftedSections, findings: Findings): void {
  checkDefinitions(sections, findings);
  checkPreApprovals(sections, findings);
}
