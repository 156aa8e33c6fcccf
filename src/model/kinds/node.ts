import { LAYERS } from '../actions/action';
import { OPCTL_SERVICE } from '../api';
import { DESCRIPTION, ID, type Kind, SIMPLE_STATE, TIME_CREATED } from './kind';

const TEXT = { type: 'string', mode: 'computed' } as const;
const FIXED = { type: 'string', mode: 'required', immutable: true, impact: 'access' } as const;

export const NODE = {
  name: 'node',
  plural: 'nodes',
  description: 'One operating system of a resource, on which an agent gives access. Removing it cuts the agent off.',
  service: OPCTL_SERVICE,
  path: '/nodes',
  identity: ['resourceId', 'name'],
  filters: { name: 'name', resourceId: 'resourceId' },
  fields: {
    name: { ...FIXED, format: 'name', description: 'Unique in its resource, ignoring case.', written: { key: 'name' } },
    resourceId: {
      ...FIXED,
      format: 'ocid',
      description: 'The resource that it is part of.',
      refersTo: 'resource',
      written: { key: 'resource' },
    },
    layer: {
      ...FIXED,
      values: LAYERS,
      description: "Which of an action's cages applies to it.",
      written: { key: 'layer' },
    },
    description: DESCRIPTION,
    id: ID,
    compartmentId: { ...TEXT, description: "Its resource's compartment." },
    resourceName: { ...TEXT, description: "Its resource's name." },
    lifecycleState: SIMPLE_STATE,
    connection: {
      ...TEXT,
      attribute: 'link_state',
      values: ['UNENROLLED', 'CONNECTED', 'UNREACHABLE'],
      description: 'Whether its agent is in touch.',
    },
    address: { ...TEXT, description: 'Where operators connect.' },
    hostKey: { ...TEXT, description: 'The SSH host key there.' },
    agentVersion: { ...TEXT, description: "The agent's release." },
    timeLastSeen: { ...TEXT, description: 'When the agent last reported.' },
    timeCreated: TIME_CREATED,
  },
} as const satisfies Kind;
