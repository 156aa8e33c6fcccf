import type { Rule } from '../rule';

export const maintenanceAutoApproval: Rule = {
  name: 'maintenance-auto-approval',
  about: 'An assignment approves automatically during maintenance.',
  check: ({ resources }) =>
    resources.flatMap(({ name, assignments }) =>
      assignments
        .filter(({ approvesInMaintenance }) => approvesInMaintenance)
        .map(({ at }) => ({
          subject: name,
          message: 'during maintenance every action, root included, is approved automatically',
          place: at('isAutoApproveDuringMaintenance'),
        })),
    ),
};
