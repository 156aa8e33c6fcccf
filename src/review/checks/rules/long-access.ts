import { lengthProblem } from '../../../model/requests/terms';
import { ofControl, type Rule } from '../rule';

const DAY_SECONDS = 86_400;

export const longAccess: Rule = {
  name: 'long-access',
  about: 'A control lets one request give more than a day of access.',
  check: ({ controls }) =>
    controls
      .filter(({ terms }) => !lengthProblem(terms, DAY_SECONDS + 1))
      .map((control) =>
        ofControl(control, 'maxDurationSeconds', 'access can last longer than a day; limit its duration'),
      ),
};
