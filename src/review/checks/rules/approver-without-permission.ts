import { USE_IAM_POLICY } from '../../../model/governance';
import { compartmentText } from '../../estate/estate';
import { inNaturalOrder, listOf } from '../../words';
import { ofControl, type Rule } from '../rule';

export const approverWithoutPermission: Rule = {
  name: 'approver-without-permission',
  about: "A control names an approver whom IAM does not allow to decide requests in a resource's compartment.",
  check: ({ iam, solver, now, posts }) =>
    posts.flatMap(({ control, compartment }) => {
      if (control.terms.approverGroupsList.includes(USE_IAM_POLICY)) return [];
      const candidates = iam.candidates(control, compartment);
      // Members can get the permission through another group, so a group speaks for itself only while it has none.
      const peopled = new Set(candidates.flatMap(({ user, groups }) => (user ? groups : [])));
      const refused = candidates
        .filter(({ user, groups }) => user ?? !groups.some((group) => peopled.has(group)))
        .filter((actor) => !solver.solve(iam.mayDecide(actor, compartment).formula, { from: now, to: Infinity }));
      if (refused.length === 0) return [];
      const who = listOf(inNaturalOrder(refused.map(({ label }) => label)));
      const field = control.terms.approverGroupsList.length > 0 ? 'approverGroupsList' : 'approversList';
      return ofControl(
        control,
        field,
        `IAM does not let ${who} use operator-control-accessrequest in ${compartmentText(compartment)}`,
      );
    }),
};
