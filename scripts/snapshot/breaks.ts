import type { Fact, Mode } from './facts';

const MAY_BECOME: Record<Mode, readonly Mode[]> = {
  required: ['required', 'optional'],
  optional: ['optional'],
  always: ['always'],
  maybe: ['maybe', 'always', 'optional'],
};

const baseOf = (type: string): string => (type.startsWith('"') ? 'string' : type);

/** What callers give may take more than before. What they get may have new fixed values, and no new type. */
function keepsType(before: Fact, now: Fact): boolean {
  const keepsAll = before.types.every((type) => now.types.includes(type) || now.types.includes(baseOf(type)));
  const isGiven = before.mode === 'required' || before.mode === 'optional';
  return keepsAll && (isGiven || now.types.every((type) => before.types.map(baseOf).includes(baseOf(type))));
}

/** What would stop working for someone who depends on the earlier facts. Additions are no breaks. */
export function breaksBetween(earlier: readonly Fact[], later: readonly Fact[], place = ''): string[] {
  const byName = (facts: readonly Fact[]): Map<string, Fact> => new Map(facts.map((each) => [each.name, each]));
  const [known, present] = [byName(earlier), byName(later)];
  const changed = earlier.flatMap((before) => {
    const [where, now] = [place + before.name, present.get(before.name)];
    if (!now) return [`${where}: is gone`];
    return [
      ...(MAY_BECOME[before.mode].includes(now.mode) ? [] : [`${where}: was ${before.mode}, and is ${now.mode}`]),
      ...(keepsType(before, now)
        ? []
        : [`${where}: was ${before.types.join(' or ')}, and is ${now.types.join(' or ')}`]),
      ...breaksBetween(before.parts, now.parts, `${where} > `),
    ];
  });
  const demanded = later.filter(({ name, mode }) => mode === 'required' && !known.has(name));
  return [...changed, ...demanded.map(({ name }) => `${place}${name}: is new, and required`)];
}
