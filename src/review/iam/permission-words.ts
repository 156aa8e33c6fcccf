import { ALL_PERMISSIONS, IAM_TYPES, type Permission, permissionsOf, VERBS } from '../../policy/permissions';

const TYPES = Object.keys(IAM_TYPES).map((type) => ({
  type,
  tiers: VERBS.map((verb) => ({ verb, permissions: permissionsOf(type, [verb]) })).filter(
    ({ permissions }) => permissions.length > 0,
  ),
}));

/** Permissions as statements put them: the highest verb that is complete, and whatever is left by name. */
export function permissionWords(permissions: readonly Permission[]): string[] {
  const held = new Set(permissions);
  if (held.size === ALL_PERMISSIONS.length) return ['manage all-resources'];
  return TYPES.flatMap(({ type, tiers }) => {
    const whole = tiers.filter((tier) => tier.permissions.every((each) => held.has(each)));
    const rest = tiers.flatMap((tier) =>
      whole.includes(tier) ? [] : tier.permissions.filter((each) => held.has(each)),
    );
    const isFromBottom = whole.every((tier, index) => tier === tiers[index]);
    const verbs = (isFromBottom ? whole.slice(-1) : whole).map(({ verb }) => verb);
    return [...(verbs.length > 0 ? [`${verbs.join('/')} ${type}`] : []), ...rest];
  });
}
