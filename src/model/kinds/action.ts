import { ACCESS_SERVICE } from '../api';
import { ID, type Kind, stateField } from './kind';
import { RESOURCE_TYPE } from './resource';

const TEXT = { type: 'string', mode: 'computed' } as const;

export const ACTION = {
  name: 'operator_action',
  plural: 'operator_actions',
  description: 'A named set of files and commands that an operator can ask for.',
  service: ACCESS_SERVICE,
  path: '/operatorActions',
  filters: { name: 'name', resourceType: 'resourceType', lifecycleState: 'lifecycleState' },
  fields: {
    id: ID,
    name: { ...TEXT, description: 'The name that controls and requests use, such as `INFRA_DIAG`.' },
    customerDisplayName: { ...TEXT, description: 'Its title.' },
    description: { ...TEXT, description: 'What it allows.' },
    component: { ...TEXT, description: 'The layers that it reaches.' },
    compartmentId: { ...TEXT, description: 'The tenancy.' },
    resourceType: { ...RESOURCE_TYPE, mode: 'computed', description: 'The type that was asked for, or its main one.' },
    lifecycleState: stateField(['ACTIVE', 'INACTIVE']),
    properties: {
      type: 'objects',
      mode: 'computed',
      detail: true,
      description: 'Its level, its resource types, and its cage on each layer.',
      fields: { name: { ...TEXT, description: 'The property.' }, value: { ...TEXT, description: 'Its value.' } },
    },
  },
} as const satisfies Kind;
