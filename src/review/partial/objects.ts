import * as KINDS from '../../model/kinds';
import { type Kind, titleOf } from '../../model/kinds/kind';
import { type Succession, untouchedIn } from '../compare/moves';
import { pairObjects } from '../compare/objects';
import { isWhole } from '../compare/pairs';
import { differingFields } from '../estate/inventory';
import { listOf } from '../words';
import type { Unseen } from './unseen';

const PLACED = ['compartmentId', 'definedTags'];

/** The fields by which a statement or an assignment elsewhere can pick an object out. */
const TESTED_FIELDS = new Map<Kind, readonly string[]>([
  [KINDS.COMPARTMENT, [...PLACED, 'name']],
  [KINDS.USER, ['definedTags']],
  [KINDS.GROUP, ['definedTags', 'name']],
  [KINDS.POLICY, PLACED],
  [KINDS.RESOURCE, [...PLACED, 'freeformTags']],
  [KINDS.CUSTOM_ACTION, ['definedTags']],
  [KINDS.CONTROL, PLACED],
  [KINDS.ASSIGNMENT, PLACED],
  [KINDS.LOG_GROUP, PLACED],
  [KINDS.LOG, ['logGroupId', 'definedTags']],
]);

/** Objects that have moved, or have other tags. */
export function compareObjects(succession: Succession, unseen: Unseen): void {
  const { before, after } = succession;
  const except = untouchedIn(succession, TESTED_FIELDS);
  const pairs = pairObjects(before.declarations, after.declarations, [...TESTED_FIELDS.keys()], {
    byAddress: true,
    except,
  });
  for (const pair of pairs.filter(isWhole)) {
    const { kind, locate } = pair.after.declaration;
    const fields = differingFields(pair.before, pair.after, TESTED_FIELDS.get(kind));
    if (fields.length === 0) continue;
    unseen.add({
      direction: 'wider',
      kind: 'permission',
      risk: 'medium',
      subject: pair.after.label,
      what: `the ${titleOf(kind)} has another ${listOf(fields)}`,
      example: 'A statement or an assignment elsewhere may now cover it, or a denial no longer.',
      causes: () => [locate(fields.slice(0, 1))],
    });
  }
}
