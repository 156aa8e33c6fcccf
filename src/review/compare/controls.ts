import { titleOfTerms } from '../../model/requests/terms';
import type { Control } from '../estate/estate';
import { logEffects, logGroupEffects } from './audit';
import type { Comparison } from './comparison';
import { unruledEffects } from './fields';
import { type Both, bothWays } from './pairs';
import { type Effect, termEffects } from './terms';

export function unknownControl(control: Control): Effect {
  return {
    direction: 'wider',
    kind: 'unknown',
    risk: 'high',
    what: 'another control governs, and it may be looser',
    uncertainty: `${titleOfTerms(control.terms)} is not declared here`,
    example: (resource, when) => `An operator asks for root on ${resource}${when}. It may be approved at once.`,
    causes: () => [],
  };
}

/** The one of two controls that is declared elsewhere, unless both are the same such control. */
export function incomparableOf({ before, after }: Both<Control>): Control | undefined {
  const isSame = before.isForeign && after.isForeign && before.id === after.id;
  return isSame ? undefined : [after, before].find(({ isForeign }) => isForeign);
}

/** What changes for a machine that goes from one control to another, but for who can approve. */
export function controlEffects(comparison: Comparison, controls: Both<Control>): Effect[] {
  const foreign = incomparableOf(controls);
  if (foreign) return [unknownControl(foreign)];
  const before = { ...controls.before, estate: comparison.before.estate };
  const after = { ...controls.after, estate: comparison.after.estate };
  const effects = bothWays({ before, after }).flatMap((way) => [...termEffects(way), ...logEffects(way)]);
  return [...effects, ...logGroupEffects(comparison, controls), ...unruledEffects(comparison, controls)];
}
