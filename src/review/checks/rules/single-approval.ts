import { ofControl, type Rule } from '../rule';

export const singleApproval: Rule = {
  name: 'single-approval',
  about: 'One approval is enough under a control.',
  check: ({ controls }) =>
    controls
      .filter(({ terms }) => terms.numberOfApprovers < 2)
      .map((control) =>
        ofControl(control, 'numberOfApprovers', 'one person alone can give access; ask for 2 approvals'),
      ),
};
