import { quote, suggestion } from '../../../model/text';
import { ALL_PERMISSIONS, IAM_FAMILIES, IAM_TYPES } from '../../../policy/permissions';
import { permissionsCovered } from '../../../policy/scope';
import { ofStatement, type Rule } from '../rule';

const TYPES = [...Object.keys(IAM_TYPES), ...Object.keys(IAM_FAMILIES)];

export const unknownType: Rule = {
  name: 'unknown-type',
  about: "A statement names a resource type or a permission that is misspelt, or another service's.",
  check: ({ statements }) =>
    statements.flatMap((written) => {
      const { statement } = written;
      if (statement.kind !== 'access' || statement.reach !== 'local' || 'associate' in statement.access) return [];
      const { access, effect } = statement;
      const objection = (what: string, name: string, known: readonly string[]): string =>
        `the backend has no ${what} ${quote(name)}, so this ${effect} does nothing for it${suggestion(name, known)}`;
      if ('type' in access)
        return TYPES.includes(access.type) ? [] : ofStatement(written, objection('resource type', access.type, TYPES));
      return access.permissions
        .filter((name) => permissionsCovered({ ...statement, access: { permissions: [name] } }).length === 0)
        .map((name) => ofStatement(written, objection('permission', name.toUpperCase(), ALL_PERMISSIONS)));
    }),
};
