import { spanOf } from '../../estate/timeline';
import { timeText } from '../../words';
import type { Rule } from '../rule';

export const expiredWindow: Rule = {
  name: 'expired-window',
  about: "An assignment's window or a maintenance window is over.",
  check: ({ resources, now }) =>
    resources.flatMap(({ name, assignments, maintenanceWindows, at }) => {
      const windows = [
        ...assignments.map((each) => ({
          title: "an assignment's window",
          window: each.window,
          at: () => each.at('timeAssignmentTo'),
        })),
        ...maintenanceWindows.map((window, index) => ({
          title: 'a maintenance window',
          window,
          at: () => at('maintenanceWindows', index),
        })),
      ];
      return windows.flatMap((each) => {
        const end = each.window ? spanOf(each.window).to : Infinity;
        return end > now
          ? []
          : { subject: name, message: `${each.title} ended at ${timeText(end)}; remove it`, place: each.at() };
      });
    }),
};
