import { countOf } from '../../../model/text';
import { compartmentText } from '../../estate/estate';
import { ofControl, type Rule } from '../rule';

export const tooFewApprovers: Rule = {
  name: 'too-few-approvers',
  about: 'Fewer people can approve under a control than it needs approvals.',
  check: ({ iam, solver, now, posts }) =>
    posts.flatMap(({ control, compartment }) => {
      const candidates = iam.candidates(control, compartment);
      // The members of a group that is managed elsewhere cannot be counted.
      if (candidates.some(({ sort, groups }) => sort === 'member' && groups[0]?.isForeign)) return [];
      const { length } = candidates.filter(
        (actor) => actor.user && solver.solve(iam.mayDecide(actor, compartment).formula, { from: now, to: Infinity }),
      );
      const needed = control.terms.numberOfApprovers;
      if (length >= needed) return [];
      const people = length === 0 ? 'nobody' : `only ${countOf(length, 'person')}`;
      return ofControl(
        control,
        'numberOfApprovers',
        `needs ${countOf(needed, 'approval')}, and ${people} can approve in ${compartmentText(compartment)}`,
      );
    }),
};
