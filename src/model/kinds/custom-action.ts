import { BUILT_IN_ACTIONS } from '../actions';
import type { Cage, Layer } from '../actions/action';
import { cageProblems, inheritanceProblems } from '../actions/custom';
import { OPCTL_SERVICE } from '../api';
import type { Field, Fields } from '../fields';
import { RESOURCE_TYPE_NAMES } from '../resource-types';
import { DESCRIPTION, ID, type Kind, rule, SIMPLE_STATE, TAGS, TIME_CREATED } from './kind';

const LIST = { type: 'strings', mode: 'optional', maxItems: 100, maxLength: 500 } as const;

export const CAGE_FIELDS = {
  readablePaths: {
    ...LIST,
    format: 'readablePath',
    description: 'What the operator sees, as far as file modes allow.',
  },
  sudoPaths: {
    ...LIST,
    format: 'readablePath',
    keepsAbsence: true,
    description: 'What `sudocat` and its siblings read as root. Default: the readable paths.',
  },
  writablePaths: { ...LIST, format: 'writablePath', description: 'What the operator and the commands may change.' },
  toolPaths: { ...LIST, format: 'toolPath', description: 'What only the privileged commands may change.' },
  commands: { ...LIST, format: 'command', description: 'Privileged commands: each a name, or a name and one form.' },
  readOnlyCommands: {
    ...LIST,
    format: 'readOnlyCommand',
    description: 'Built-in commands, in their reading forms only.',
  },
  rootScripts: { ...LIST, format: 'script', description: 'Scripts that `rootexec` may run.' },
  blockedCommands: { ...LIST, format: 'blockedCommand', description: 'Programs that are taken out of the cage.' },
  runAsUsers: { ...LIST, format: 'runAsUser', description: 'Users whom the operator may become inside the cage.' },
  aliases: {
    ...LIST,
    type: 'map',
    keyFormat: 'aliasName',
    format: 'script',
    description: 'Names of further privileged commands, and the script that each runs.',
  },
} as const satisfies Record<keyof Cage, Field>;

const CAGE = { type: 'object', mode: 'optional', fields: CAGE_FIELDS } as const;

const FIELDS = {
  name: {
    type: 'string',
    mode: 'required',
    immutable: true,
    format: 'actionName',
    description: 'What controls and requests call it. Unique in the tenancy, ignoring case.',
    impact: 'access',
    written: { key: 'name' },
  },
  title: {
    type: 'string',
    mode: 'optional',
    format: 'displayName',
    description: 'A few words for people to know it by.',
    impact: 'none',
    written: { key: 'title' },
  },
  description: DESCRIPTION,
  resourceTypes: {
    type: 'strings',
    mode: 'required',
    values: RESOURCE_TYPE_NAMES,
    minItems: 1,
    maxItems: RESOURCE_TYPE_NAMES.length,
    description: 'The types of machine that it applies to.',
    impact: 'access',
    written: { key: 'resourceTypes' },
  },
  inherits: {
    type: 'string',
    mode: 'optional',
    values: BUILT_IN_ACTIONS.filter(({ level }) => level !== 'full').map(({ name }) => name),
    description: 'A built-in action whose cages it adds to. Approval is not inherited.',
    impact: 'access',
    written: { key: 'inherits' },
  },
  cages: {
    type: 'object',
    mode: 'optional',
    detail: true,
    description: 'What it permits on each layer. It reaches only these layers and those that it inherits.',
    fields: {
      cps: { ...CAGE, description: 'The cage on control plane servers.' },
      host: { ...CAGE, description: 'The cage on hosts.' },
      cell: { ...CAGE, description: 'The cage on storage cells.' },
      guest: { ...CAGE, description: 'The cage in guest VMs.' },
    } satisfies Record<Layer, Field>,
    impact: 'access',
    written: { key: 'cages' },
  },
  ...TAGS,
  id: ID,
  compartmentId: { type: 'string', mode: 'assigned', description: 'The tenancy.' },
  lifecycleState: SIMPLE_STATE,
  timeCreated: TIME_CREATED,
} as const satisfies Fields;

export const CUSTOM_ACTION = {
  name: 'operator_action',
  plural: 'operator_actions',
  description: 'A caged action of your own. Changing it changes what every control that pre-approves it permits.',
  service: OPCTL_SERVICE,
  path: '/operatorActions',
  identity: ['name'],
  filters: { name: 'name' },
  fields: FIELDS,
  rules: [
    rule(FIELDS, ['inherits', 'resourceTypes'], inheritanceProblems),
    rule(FIELDS, ['cages', 'inherits', 'resourceTypes'], cageProblems),
  ],
} as const satisfies Kind;
