import { USE_IAM_POLICY } from '../../../model/governance';
import { ofControl, type Rule } from '../rule';

export const unnamedApprovers: Rule = {
  name: 'unnamed-approvers',
  about: `A control leaves its approvers to \`${USE_IAM_POLICY}\`.`,
  check: ({ controls }) =>
    controls
      .filter(({ terms }) => terms.approverGroupsList.includes(USE_IAM_POLICY))
      .map((control) => ofControl(control, 'approverGroupsList', 'any policy can add approvers; name their groups')),
};
