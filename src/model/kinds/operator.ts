import { OPCTL_SERVICE } from '../api';
import { DESCRIPTION, ID, type Kind, SIMPLE_STATE, TIME_CREATED } from './kind';

export const OPERATOR = {
  name: 'operator',
  plural: 'operators',
  description: "Someone on the vendor's side. Operators are not users: no policy can grant them anything.",
  service: OPCTL_SERVICE,
  path: '/operators',
  filters: { name: 'name' },
  fields: {
    name: { type: 'string', mode: 'required', format: 'userName', immutable: true, description: 'Unique.' },
    description: DESCRIPTION,
    email: { type: 'string', mode: 'optional', format: 'email', description: 'An email address.' },
    nationalities: { type: 'strings', mode: 'optional', format: 'attribute', description: 'All that they hold.' },
    location: { type: 'string', mode: 'optional', format: 'attribute', description: 'Where they work from.' },
    isAdministrator: { type: 'boolean', mode: 'optional', description: 'Whether they may manage operators.' },
    id: ID,
    lifecycleState: SIMPLE_STATE,
    timeCreated: TIME_CREATED,
  },
} as const satisfies Kind;
