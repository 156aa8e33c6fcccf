import { ofStatement, type Rule } from '../rule';

export const anyUser: Rule = {
  name: 'any-user',
  about: 'A statement allows `any-user` or `any-group` without a condition.',
  check: ({ statements }) =>
    statements.flatMap((written) => {
      const { statement } = written;
      if (statement.kind !== 'access' || statement.effect !== 'allow' || statement.condition) return [];
      const { kind } = statement.subject;
      if (kind !== 'any-user' && kind !== 'any-group') return [];
      return ofStatement(written, `${kind} without a condition allows every user, and every future one`);
    }),
};
