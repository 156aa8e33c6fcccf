import { isRootEquivalent, levelOf, preApprovedUnder } from '../../estate/approval';
import { preApprovalField } from '../../compare/terms';
import { listOf } from '../../words';
import { ofControl, type Rule } from '../rule';

export const rootPreApproved: Rule = {
  name: 'root-pre-approved',
  about: 'A control pre-approves root, or control of virtual machines.',
  check: ({ estate, controls }) =>
    controls.flatMap((control) => {
      const actions = preApprovedUnder(estate, control).filter((name) => isRootEquivalent(levelOf(estate, name)));
      if (actions.length === 0) return [];
      return ofControl(
        control,
        preApprovalField(control),
        `operators get what amounts to root without approval: ${listOf(actions)}`,
      );
    }),
};
