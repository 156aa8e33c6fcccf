import { ofControl, type Rule } from '../rule';

export const noLog: Rule = {
  name: 'no-log',
  about: 'A control has no log, or a disabled one.',
  check: ({ controls }) =>
    controls
      .filter(({ log }) => !log)
      .map((control) => ofControl(control, 'log', 'no log holds what operators do under this control')),
};
