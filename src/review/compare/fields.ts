import { isInput } from '../../model/fields';
import * as KINDS from '../../model/kinds';
import { ESTATE_KINDS, impactOf } from '../../model/kinds/estate';
import { type Kind, titleOf } from '../../model/kinds/kind';
import type { Declaration } from '../estate/declaration';
import type { Control } from '../estate/estate';
import { differingFields, inventoryOf, type Item } from '../estate/inventory';
import type { Comparison } from './comparison';
import { pairObjects } from './objects';
import type { Both } from './pairs';
import type { Effect } from './terms';

const NO_RULE = 'the review has no rule that tells which value is looser';
const PLACED = ['compartmentId', 'definedTags'];

/** The fields that bear on access and have a rule of their own. A field that is not here needs no edit: any change of it is wider. */
const RULED_FIELDS = new Map<Kind, readonly string[]>([
  [KINDS.COMPARTMENT, [...PLACED, 'name']],
  [KINDS.USER, [...PLACED, 'name', 'email']],
  [KINDS.GROUP, [...PLACED, 'name']],
  [KINDS.MEMBERSHIP, ['userId', 'groupId']],
  [KINDS.API_KEY, ['userId', 'keyValue']],
  [KINDS.POLICY, [...PLACED, 'name', 'statements']],
  [KINDS.RESOURCE, [...PLACED, 'name', 'resourceType', 'existingId', 'maintenanceWindows', 'containerDatabases']],
  [KINDS.NODE, ['name', 'resourceId', 'layer']],
  [KINDS.CUSTOM_ACTION, [...PLACED, 'name', 'resourceTypes', 'inherits', 'cages']],
  [
    KINDS.CONTROL,
    [
      ...PLACED,
      'operatorControlName',
      'resourceType',
      'isFullyPreApproved',
      'preApprovedOpActionList',
      'approverGroupsList',
      'approversList',
      'numberOfApprovers',
      'maxDurationSeconds',
      'permittedNationalities',
      'permittedLocations',
      'isOutputRecorded',
    ],
  ],
  [
    KINDS.ASSIGNMENT,
    [
      ...PLACED,
      'operatorControlId',
      'resourceId',
      'resourceType',
      'resourceCompartmentId',
      'isEnforcedAlways',
      'timeAssignmentFrom',
      'timeAssignmentTo',
      'isAutoApproveDuringMaintenance',
      'isLogForwarded',
      'isHypervisorLogForwarded',
      'remoteSyslogServerAddress',
      'remoteSyslogServerPort',
      'remoteSyslogServerCACert',
      'remoteSyslogFraming',
    ],
  ],
  [KINDS.LOG_GROUP, PLACED],
  [KINDS.LOG, [...PLACED, 'logGroupId', 'logType', 'isEnabled', 'retentionDuration', 'configuration']],
]);

function unruledFields(kind: Kind): string[] {
  return Object.entries(kind.fields)
    .filter(([name, field]) => isInput(field) && impactOf(kind, [name]) === 'access')
    .map(([name]) => name)
    .filter((name) => !RULED_FIELDS.get(kind)?.includes(name));
}

/** An object with no field set. */
function blank(kind: Kind): Item | undefined {
  return inventoryOf([{ kind, id: '', values: {}, locate: (): object => ({}) }], [kind])[0];
}

function changedAmong(fields: readonly string[], kind: Kind, before = blank(kind), after = blank(kind)): string[] {
  return before && after ? differingFields(before, after, fields) : [];
}

/** What differs between two controls in fields without a rule. */
export function unruledEffects(comparison: Comparison, { before, after }: Both<Control>): Effect[] {
  const fields = unruledFields(KINDS.CONTROL);
  if (fields.length === 0) return [];
  const earlier = comparison.before.estate.controlItem(before);
  const later = comparison.after.estate.controlItem(after);
  return changedAmong(fields, KINDS.CONTROL, earlier, later).map((field) => ({
    direction: 'wider',
    kind: 'unknown',
    risk: 'high',
    what: `the control's ${field} changes`,
    uncertainty: NO_RULE,
    example: (resource, when) => `An operator asks for access to ${resource}${when}. The new value may allow more.`,
    causes: () => [after.at(field)],
  }));
}

/** The same for objects of the other kinds. */
export function compareUnruledFields({ before, after, changes }: Comparison): void {
  const kinds = ESTATE_KINDS.filter((kind) => kind !== KINDS.CONTROL && unruledFields(kind).length > 0);
  if (kinds.length === 0) return;
  for (const pair of pairObjects(
    before.estate.description.declarations,
    after.estate.description.declarations,
    kinds,
  )) {
    const item = pair.after ?? pair.before;
    if (!item) continue;
    const { kind, locate }: Declaration = item.declaration;
    for (const field of changedAmong(unruledFields(kind), kind, pair.before, pair.after)) {
      changes.add(
        {
          direction: 'wider',
          kind: 'unknown',
          risk: 'high',
          what: `the ${titleOf(kind)}'s ${field} changes`,
          uncertainty: NO_RULE,
        },
        item.label,
        () => 'The new value may allow more.',
        () => [locate([field])],
      );
    }
  }
}
