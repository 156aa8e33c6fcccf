import { titleOfTerms } from '../../../model/requests/terms';
import { permanentAssignment } from '../../estate/estate';
import type { Rule } from '../rule';

export const unassignedResource: Rule = {
  name: 'unassigned-resource',
  about: 'A resource has no permanent assignment, so a default governs it.',
  check: ({ estate, resources }) =>
    resources
      .filter((resource) => !resource.isForeign && !permanentAssignment(resource))
      .map(({ name, type, at }) => ({
        subject: name,
        message: `without an assignment, ${titleOfTerms(estate.defaultFor(type).terms)} governs`,
        place: at(),
      })),
};
