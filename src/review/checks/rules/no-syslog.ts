import { permanentAssignment } from '../../estate/estate';
import type { Rule } from '../rule';

export const noSyslog: Rule = {
  name: 'no-syslog',
  about: "A resource's audit logs are not forwarded to a syslog server.",
  check: ({ resources }) =>
    resources.flatMap((resource) => {
      const assignment = permanentAssignment(resource);
      if (!assignment || assignment.syslog?.takesAuditLogs) return [];
      const message = 'audit logs go to no syslog server, so there is no copy outside the backend';
      return { subject: resource.name, message, place: assignment.at('isLogForwarded') };
    }),
};
