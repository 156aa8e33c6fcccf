import type { Path } from '../../model/errors';
import type { InputOf } from '../../model/fields';
import * as KINDS from '../../model/kinds';
import type { Kind } from '../../model/kinds/kind';

/** `access`: a review compares it. `notice`: it changes who is told, which a review mentions. `none`: neither. */
export type Bearing = 'access' | 'notice' | 'none';

/** A kind that gains an input field does not compile until the field is in one of these. */
type Bearings<K extends Kind> = Record<keyof InputOf<K['fields']>, Bearing>;

function classify<K extends Kind>(kind: K, bearings: Bearings<K>): [Kind, Readonly<Record<string, Bearing>>] {
  return [kind, bearings];
}

// Conditions test defined tags, and never free-form ones.
const TAGGED = { freeformTags: 'none', definedTags: 'access' } as const;
const NAMED = { name: 'access', description: 'none', compartmentId: 'access', ...TAGGED } as const;
const NOTIFYING = { compartmentId: 'notice', freeformTags: 'none', definedTags: 'notice' } as const;

/** Every kind of object that an estate can hold, each after the kinds that it refers to. */
export const BEARINGS: ReadonlyMap<Kind, Readonly<Record<string, Bearing>>> = new Map([
  classify(KINDS.COMPARTMENT, NAMED),
  classify(KINDS.USER, { ...NAMED, email: 'access' }),
  classify(KINDS.GROUP, NAMED),
  classify(KINDS.MEMBERSHIP, { userId: 'access', groupId: 'access', compartmentId: 'none' }),
  classify(KINDS.API_KEY, { userId: 'access', keyValue: 'access' }),
  classify(KINDS.POLICY, { ...NAMED, statements: 'access', versionDate: 'none' }),
  classify(KINDS.TOPIC, { ...NOTIFYING, name: 'notice', description: 'none' }),
  classify(KINDS.SUBSCRIPTION, {
    ...NOTIFYING,
    topicId: 'notice',
    protocol: 'notice',
    endpoint: 'notice',
    deliverPolicy: 'notice',
    deliveryPolicy: 'notice',
    metadata: 'none',
  }),
  classify(KINDS.EVENTS_RULE, {
    ...NOTIFYING,
    displayName: 'none',
    description: 'none',
    isEnabled: 'notice',
    condition: 'notice',
    actions: 'notice',
  }),
  classify(KINDS.RESOURCE, {
    ...NAMED,
    resourceType: 'access',
    existingId: 'access',
    maintenanceWindows: 'access',
    containerDatabases: 'access',
  }),
  classify(KINDS.NODE, { name: 'access', resourceId: 'access', layer: 'access', description: 'none' }),
  classify(KINDS.CUSTOM_ACTION, {
    ...TAGGED,
    name: 'access',
    title: 'none',
    description: 'none',
    resourceTypes: 'access',
    inherits: 'access',
    cages: 'access',
  }),
  classify(KINDS.CONTROL, {
    ...TAGGED,
    operatorControlName: 'access',
    compartmentId: 'access',
    resourceType: 'access',
    description: 'none',
    isFullyPreApproved: 'access',
    preApprovedOpActionList: 'access',
    approverGroupsList: 'access',
    approversList: 'access',
    numberOfApprovers: 'access',
    maxDurationSeconds: 'access',
    permittedNationalities: 'access',
    permittedLocations: 'access',
    isOutputRecorded: 'access',
    systemMessage: 'none',
    emailIdList: 'notice',
    notificationTopicId: 'notice',
  }),
  classify(KINDS.ASSIGNMENT, {
    ...TAGGED,
    operatorControlId: 'access',
    compartmentId: 'access',
    resourceId: 'access',
    resourceName: 'none',
    resourceType: 'access',
    resourceCompartmentId: 'access',
    isEnforcedAlways: 'access',
    timeAssignmentFrom: 'access',
    timeAssignmentTo: 'access',
    comment: 'none',
    isAutoApproveDuringMaintenance: 'access',
    isLogForwarded: 'access',
    isHypervisorLogForwarded: 'access',
    remoteSyslogServerAddress: 'access',
    remoteSyslogServerPort: 'access',
    remoteSyslogServerCACert: 'access',
    remoteSyslogFraming: 'access',
  }),
  classify(KINDS.LOG_GROUP, { ...TAGGED, displayName: 'none', compartmentId: 'access', description: 'none' }),
  classify(KINDS.LOG, {
    ...TAGGED,
    displayName: 'none',
    logGroupId: 'access',
    logType: 'access',
    isEnabled: 'access',
    retentionDuration: 'access',
    configuration: 'access',
  }),
]);

export const ESTATE_KINDS: readonly Kind[] = [...BEARINGS.keys()];

/** A field that nobody has classified counts as one that bears on access. */
export function bearingOf(kind: Kind, [field]: Path): Bearing {
  return BEARINGS.get(kind)?.[field ?? ''] ?? 'access';
}
