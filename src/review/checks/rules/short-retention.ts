import type { Rule } from '../rule';

export function shortRetention(leastDays: number): Rule {
  return {
    name: 'short-retention',
    about: `A control's log is kept for less than ${leastDays} days.`,
    check: ({ controls }) =>
      controls.flatMap(({ name, log }) => {
        if (!log || log.retentionDays >= leastDays) return [];
        const message = `its log is kept for ${log.retentionDays} days, which is less than ${leastDays}`;
        return { subject: name, message, place: log.at('retentionDuration') };
      }),
  };
}
