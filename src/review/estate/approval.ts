import { actionNamesFor, findAction } from '../../model/actions';
import type { Action } from '../../model/actions/action';
import { automaticProblem, type World } from '../../model/requests/terms';
import { distinct } from '../collections';
import type { Control, Estate } from './estate';

/** The actions that operators can ask for under a control, with any that it names and that are defined elsewhere. */
export function actionsUnder({ actions }: Estate, { type, terms }: Control): string[] {
  const custom = actions.map(({ action }) => action);
  return distinct([...actionNamesFor(type, custom), ...terms.preApprovedOpActionList]);
}

/** The actions that the backend approves unasked under a control, outside maintenance and for a permitted operator. */
export function preApprovedUnder(estate: Estate, control: Control): string[] {
  const { terms } = control;
  const world: World = {
    ...{ now: 0, assignments: [], maintenanceWindows: [], outdatedActions: [], holders: [], isResourceRemoved: false },
    fallback: terms,
    inspectionProblem: () => undefined,
    operator: () => ({ nationalities: terms.permittedNationalities, location: terms.permittedLocations?.[0] }),
    counts: () => false,
  };
  return actionsUnder(estate, control).filter(
    (action) => !automaticProblem(world, 0, { actions: [action], operator: '', totalSeconds: 1 }),
  );
}

/** A custom action is as strong as what it inherits, if that is the hypervisor's cage. */
export function levelOf({ actions }: Estate, name: string): Action['level'] {
  const action = findAction(name) ?? actions.find((each) => each.name.toLowerCase() === name.toLowerCase())?.action;
  const isHypervisor = findAction(action?.inherits ?? '')?.level === 'hypervisor';
  return isHypervisor ? 'hypervisor' : (action?.level ?? 'custom');
}

/** Root itself, or control of the virtual machines, with their consoles. */
export function isRootEquivalent(level: Action['level']): boolean {
  return level === 'full' || level === 'hypervisor';
}
