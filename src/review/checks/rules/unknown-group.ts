import { quote, suggestion } from '../../../model/text';
import { DEFAULT_DOMAIN } from '../../../policy/syntax';
import { ofStatement, type Rule } from '../rule';

/** Finding the nearest name reads every group. */
const MOST_HINTS = 200;

export const unknownGroup: Rule = {
  name: 'unknown-group',
  about: 'A statement names a group that is not declared.',
  check({ estate: { groups }, statements }) {
    let hints = 0;
    const hintFor = (name: string): string =>
      hints++ < MOST_HINTS
        ? suggestion(
            name,
            [...groups.values()].map((group) => group.name),
          )
        : '';
    return statements.flatMap((written) => {
      const { statement } = written;
      if (statement.kind !== 'access' || statement.reach === 'admit' || statement.subject.kind !== 'group') return [];
      return statement.subject.members.flatMap((member) => {
        if (!('name' in member) || member.domain !== DEFAULT_DOMAIN || groups.has(member.name)) return [];
        return ofStatement(
          written,
          `there is no group ${quote(member.name)}, so this ${statement.effect} reaches nobody${hintFor(member.name)}`,
        );
      });
    });
  },
};
