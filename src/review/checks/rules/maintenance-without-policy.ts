import { maintenanceIamTypes, SERVICE_PRINCIPAL_TYPE } from '../../../model/resource-types';
import { compartmentText } from '../../estate/estate';
import { all } from '../../iam/formula';
import type { Rule } from '../rule';

export const maintenanceWithoutPolicy: Rule = {
  name: 'maintenance-without-policy',
  about: 'Automatic approval during maintenance is on, and IAM keeps the service from seeing the maintenance.',
  check: ({ iam, solver, now, resources }) =>
    resources.flatMap((resource) => {
      const assignment = resource.assignments.find(({ approvesInMaintenance }) => approvesInMaintenance);
      if (!assignment) return [];
      const maySee = all(iam.inspection(resource).map(({ formula }) => formula));
      if (solver.solve(maySee, { from: now, to: Infinity })) return [];
      const types = maintenanceIamTypes(resource.type).join(' and ');
      return {
        subject: resource.name,
        message:
          `nothing will be approved automatically, since IAM does not let the principal ${SERVICE_PRINCIPAL_TYPE} ` +
          `inspect ${types} in ${compartmentText(resource.compartment)}`,
        place: assignment.at('isAutoApproveDuringMaintenance'),
      };
    }),
};
