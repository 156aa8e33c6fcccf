import type { CompartmentTree } from '../model/compartment-tree';
import type { Path } from '../model/errors';
import {
  DEFAULT_CONTROL_NAME,
  defaultNameProblem,
  describeClash,
  findClash,
  USE_IAM_POLICY,
} from '../model/governance';
import { RESOURCE } from '../model/kinds';
import { ruleProblems } from '../model/kinds/kind';
import { UNKNOWN } from '../model/read-values';
import { quote } from '../model/text';
import { runsForward, toUtc, type Window } from '../model/time';
import { orFault, parseStatement } from '../policy/parse';
import { bindStatement } from '../policy/scope';
import { StatementError } from '../policy/syntax';
import { checkActions } from './check-actions';
import { TENANCY } from './check-names';
import type { Findings } from './findings';
import { entriesOf } from './sections';
import type { Sifted, SiftedSections } from './types';

function wholeWindow(window: Sifted<Window> | undefined): Window | undefined {
  return window?.from && window.to ? { from: window.from, to: window.to } : undefined;
}

function checkResources({ resources }: SiftedSections, findings: Findings): void {
  const ids = new Map<string, string>();
  for (const [name, { type, id, maintenanceWindows = [], containerDatabases = [] }] of entriesOf(resources)) {
    const windows = maintenanceWindows.map((window) => wholeWindow(window) ?? UNKNOWN);
    const values = { resourceType: type ?? UNKNOWN, existingId: id, maintenanceWindows: windows, containerDatabases };
    for (const { path, message } of ruleProblems(RESOURCE, values)) {
      findings.atValue(['resources', name, ...(path[0] === 'existingId' ? ['id'] : path)], message);
    }
    const twin = id && ids.get(id);
    if (twin) findings.atValue(['resources', name, 'id'], `is also the id of ${quote(twin)}`);
    if (id) ids.set(id, name);
  }
}

function checkControls({ controls }: SiftedSections, findings: Findings): void {
  const defaults = new Map<string, string>();
  for (const [key, control] of entriesOf(controls)) {
    const { name = key, resourceType, approverGroups = [], approvers = [] } = control;
    const path = ['controls', key];
    const hasInvalidList = ['approverGroups', 'approvers'].some(
      (list) => list in control && !control[list as 'approvers'],
    );
    if (approverGroups.length + approvers.length === 0 && !hasInvalidList) {
      findings.atKey(path, `nobody could approve or revoke; give approverGroups (or [${USE_IAM_POLICY}]) or approvers`);
    }
    if (approverGroups.includes(USE_IAM_POLICY) && approverGroups.some((group) => group !== USE_IAM_POLICY)) {
      findings.atValue([...path, 'approverGroups'], `${USE_IAM_POLICY} cannot be combined with groups`);
    }
    const problem = defaultNameProblem(name, control.compartment === undefined);
    if (problem) findings.atKey(path, problem);
    if (name !== DEFAULT_CONTROL_NAME || !resourceType) continue;
    const twin = defaults.get(resourceType);
    if (twin) findings.atKey(path, `${resourceType} already has a default control, ${quote(twin)}`);
    defaults.set(resourceType, key);
  }
}

interface Slot {
  readonly window?: Window;
  readonly assignment: string;
  readonly path: Path;
}

function checkAssignments({ assignments, controls, resources }: SiftedSections, findings: Findings): void {
  const slots = new Map<string, Slot[]>();
  for (const [name, entry] of entriesOf(assignments)) {
    const window = wholeWindow(entry.window);
    const isTimed = 'window' in entry;
    if (window && !runsForward(window))
      findings.atValue(['assignments', name, 'window', 'to'], 'must be after the start');
    if (isTimed && entry.syslog)
      findings.atKey(['assignments', name, 'syslog'], 'only a permanent assignment can forward to syslog');
    const controlType = controls[entry.control ?? '']?.resourceType;
    for (const [index, resource = ''] of (entry.resources ?? []).entries()) {
      const path = ['assignments', name, 'resources', index];
      const type = resources[resource]?.type;
      if (type && controlType && type !== controlType) {
        findings.atValue(path, `${quote(resource)} is of type ${type}, but the control is for ${controlType}`);
      }
      if (!(resource in resources) || (isTimed && !window)) continue;
      if (!slots.has(resource)) slots.set(resource, []);
      slots.get(resource)?.push({ window, assignment: name, path });
    }
  }
  for (const [resource, all] of slots) checkSchedule(resource, all, findings);
}

/** In order of time, a window can only overlap the one before it that ends last. */
function checkSchedule(resource: string, slots: readonly Slot[], findings: Findings): void {
  const startOf = ({ window }: Slot): string => (window ? toUtc(window.from) : '');
  const ordered = slots.toSorted((first, second) => startOf(first).localeCompare(startOf(second), 'en'));
  let permanent: Slot | undefined;
  let latest: Slot | undefined;
  for (const slot of ordered) {
    const clash = findClash(
      slot,
      [permanent, latest].filter((other) => other !== undefined),
    );
    const describe = (other: Slot): string =>
      `${quote(other.assignment)}, ${findings.describePlace(other.path, slot.path)}`;
    if (clash) findings.atValue(slot.path, describeClash(clash, quote(resource), describe));
    if (!slot.window) permanent ??= slot;
    else if (!latest?.window || runsForward({ from: latest.window.to, to: slot.window.to })) latest = slot;
  }
}

function checkPolicies({ policies }: SiftedSections, tree: CompartmentTree, findings: Findings): void {
  for (const [name, { compartment = TENANCY, statements = [] }] of entriesOf(policies)) {
    for (const [index, text] of statements.entries()) {
      if (text === undefined) continue;
      const fault = orFault(() => {
        const statement = parseStatement(text);
        // Only the backend knows compartments by their OCIDs.
        const isCheckable = statement.kind === 'access' && statement.location.kind !== 'id' && tree.get(compartment);
        return isCheckable && bindStatement(text, compartment, tree, findings.suggest.bind(findings));
      });
      if (!(fault instanceof StatementError)) continue;
      findings.inText(['policies', name, 'statements', index], text, fault.offset, {
        exact: fault.reason,
        otherwise: fault.message,
      });
    }
  }
}

/** The backend's rules, as far as they can be checked without it. */
export function checkRules(sections: SiftedSections, tree: CompartmentTree, findings: Findings): void {
  checkResources(sections, findings);
  checkActions(sections, findings);
  checkControls(sections, findings);
  checkAssignments(sections, findings);
  checkPolicies(sections, tree, findings);
}
