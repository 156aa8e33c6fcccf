import { preApprovalField } from '../../compare/terms';
import { levelOf, preApprovedUnder } from '../../estate/approval';
import { LAYERS } from '../../../model/actions/action';
import type { Estate } from '../../estate/estate';
import { listOf } from '../../words';
import { ofControl, type Rule } from '../rule';

/** What a custom action's commands do cannot be told, so only what it may write or become counts. */
function changesThings(estate: Estate, name: string): boolean {
  const action = estate.actions.find((each) => each.name === name)?.action;
  if (!action) return levelOf(estate, name) === 'maintenance';
  if (action.inherits && levelOf(estate, action.inherits) === 'maintenance') return true;
  return LAYERS.some((layer) => {
    const { writablePaths = [], toolPaths = [], rootScripts = [], runAsUsers = [] } = action.cages[layer] ?? {};
    return [writablePaths, toolPaths, rootScripts, runAsUsers].some(({ length }) => length > 0);
  });
}

export const changesPreApproved: Rule = {
  name: 'changes-pre-approved',
  about: 'A control pre-approves maintenance, or a custom action that writes, runs scripts or changes user.',
  check: ({ estate, controls }) =>
    controls.flatMap((control) => {
      const actions = preApprovedUnder(estate, control).filter((name) => changesThings(estate, name));
      if (actions.length === 0) return [];
      return ofControl(
        control,
        preApprovalField(control),
        `operators can change machines without approval: ${listOf(actions)}`,
      );
    }),
};
