import { OPCTL_SERVICE } from '../api';
import type { Field, Fields } from '../fields';
import { RESOURCE_TYPE_NAMES, maintenanceIamTypes } from '../resource-types';
import { runsForward } from '../time';
import {
  CHANGE_COMPARTMENT,
  COMPARTMENT_ID,
  DESCRIPTION,
  ID,
  type Kind,
  OWN_NAME,
  rule,
  SIMPLE_STATE,
  TAGS,
  TIME_CREATED,
} from './kind';

export const RESOURCE_TYPE = {
  type: 'string',
  mode: 'required',
  immutable: true,
  values: RESOURCE_TYPE_NAMES,
  description: 'The type of machine.',
  impact: 'access',
} as const satisfies Field;

const WITH_DATABASES = RESOURCE_TYPE_NAMES.filter((type) =>
  maintenanceIamTypes(type).includes('autonomous-container-databases'),
);

const FIELDS = {
  name: {
    type: 'string',
    mode: 'required',
    format: 'displayName',
    description: 'Unique in its compartment, ignoring case.',
    impact: 'access',
    written: OWN_NAME,
  },
  compartmentId: COMPARTMENT_ID,
  resourceType: { ...RESOURCE_TYPE, written: { key: 'type' } },
  description: { ...DESCRIPTION, detail: true },
  existingId: {
    type: 'string',
    mode: 'optional',
    immutable: true,
    format: 'ocid',
    description: 'The OCID that the machine already has, here or in Oracle Cloud. Without it, it gets a new one.',
    impact: 'access',
    written: { key: 'id', codec: 'custom' },
  },
  maintenanceWindows: {
    type: 'objects',
    mode: 'optional',
    description: 'When it is in maintenance. Changing these takes the permission to update its assignment.',
    fields: {
      from: { type: 'string', mode: 'required', format: 'time', description: 'The start, included.' },
      to: { type: 'string', mode: 'required', format: 'time', description: 'The end, excluded.' },
    },
    impact: 'access',
    written: { key: 'maintenanceWindows', codec: 'custom' },
  },
  containerDatabases: {
    type: 'strings',
    mode: 'optional',
    format: 'name',
    detail: true,
    description: 'The container databases of an autonomous VM cluster.',
    impact: 'access',
    written: { key: 'containerDatabases' },
  },
  ...TAGS,
  id: ID,
  lifecycleState: SIMPLE_STATE,
  timeCreated: TIME_CREATED,
} as const satisfies Fields;

export const RESOURCE = {
  name: 'resource',
  plural: 'resources',
  description: 'A machine, or a rack of them, that a vendor maintains.',
  service: OPCTL_SERVICE,
  path: '/resources',
  identity: ['compartmentId', 'name'],
  filters: { name: 'name', resourceType: 'resourceType' },
  move: CHANGE_COMPARTMENT,
  fields: FIELDS,
  rules: [
    rule(FIELDS, ['maintenanceWindows'], ({ maintenanceWindows }) =>
      maintenanceWindows.flatMap((window, index) =>
        runsForward(window) ? [] : [{ path: ['maintenanceWindows', index, 'to'], message: 'must be after the start' }],
      ),
    ),
    rule(FIELDS, ['containerDatabases', 'resourceType'], ({ containerDatabases, resourceType }) =>
      containerDatabases.length === 0 || WITH_DATABASES.includes(resourceType)
        ? []
        : [{ path: ['containerDatabases'], message: `only ${WITH_DATABASES.join(' and ')} have container databases` }],
    ),
    // An id of any other type could stand in for a compartment or a user.
    rule(FIELDS, ['existingId'], ({ existingId }) =>
      existingId === undefined ||
      !/^ocid1\.(tenancy|compartment|user|group|policy|log|loggroup|opctl\w*)\./.test(existingId)
        ? []
        : [{ path: ['existingId'], message: 'is not the OCID of a machine' }],
    ),
  ],
} as const satisfies Kind;
