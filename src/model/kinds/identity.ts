import { IDENTITY_SERVICE } from '../api';
import type { Field, Fields } from '../fields';
import {
  COMPARTMENT_ID,
  DESCRIPTION,
  ID,
  type Kind,
  OWN_NAME,
  SIMPLE_STATE,
  stateField,
  TAGS,
  TIME_CREATED,
} from './kind';

export const MOST_STATEMENTS_ON_A_PATH = 500;

/** Without a compartment, it is about the tenancy. */
export function tooManyStatements(compartment: string | undefined, count: number): string {
  const place = compartment === undefined ? 'the tenancy' : `the compartment ${compartment} and those above it`;
  return `${place} would have ${count} policy statements, with those that assignments write; the limit is ${MOST_STATEMENTS_ON_A_PATH}`;
}

const BY_NAME_AND_STATE = { name: 'name', lifecycleState: 'lifecycleState' };
const REQUIRED_DESCRIPTION = {
  ...DESCRIPTION,
  mode: 'required',
  description: 'What it is for. May be empty.',
} as const;
const RECORD = { id: ID, lifecycleState: SIMPLE_STATE, timeCreated: TIME_CREATED } as const satisfies Fields;

const UNIQUE_NAME = {
  type: 'string',
  mode: 'required',
  immutable: true,
  format: 'name',
  description: 'Unique in the tenancy, ignoring case.',
  impact: 'access',
  written: { key: 'name' },
} as const satisfies Field;

const TENANCY_ID = {
  ...COMPARTMENT_ID,
  mode: 'optional',
  immutable: true,
  description: 'The tenancy, which is the default and the only choice.',
  written: undefined,
} as const satisfies Field;

const USER_ID = {
  type: 'string',
  mode: 'required',
  immutable: true,
  format: 'ocid',
  description: 'The user.',
  refersTo: 'user',
  impact: 'access',
} as const;

export const COMPARTMENT = {
  name: 'compartment',
  plural: 'compartments',
  description: 'A folder for objects, and the unit that policies grant access to. Only an empty one can be deleted.',
  service: IDENTITY_SERVICE,
  path: '/compartments',
  identity: ['compartmentId', 'name'],
  oracleType: 'oci_identity_compartment',
  filters: BY_NAME_AND_STATE,
  move: { field: 'compartmentId', action: 'moveCompartment', parameter: 'targetCompartmentId' },
  fields: {
    name: {
      type: 'string',
      mode: 'required',
      format: 'name',
      description: 'Unique among its siblings, ignoring case.',
      impact: 'access',
      written: OWN_NAME,
    },
    description: REQUIRED_DESCRIPTION,
    compartmentId: {
      ...COMPARTMENT_ID,
      mode: 'optional',
      description: 'Its parent; by default the tenancy.',
      written: { key: 'parent', description: 'Default: the tenancy.' },
    },
    ...TAGS,
    ...RECORD,
    isAccessible: { type: 'boolean', mode: 'computed', description: 'Whether the caller may inspect anything in it.' },
  },
} as const satisfies Kind;

export const USER = {
  name: 'user',
  plural: 'users',
  description: "A person or program on the customer's side. It can do nothing until a policy allows it.",
  service: IDENTITY_SERVICE,
  path: '/users',
  identity: ['name'],
  oracleType: 'oci_identity_user',
  filters: BY_NAME_AND_STATE,
  fields: {
    name: { ...UNIQUE_NAME, format: 'userName' },
    description: REQUIRED_DESCRIPTION,
    email: {
      type: 'string',
      mode: 'optional',
      format: 'email',
      description: "The user's email address.",
      impact: 'access',
      written: { key: 'email' },
    },
    compartmentId: TENANCY_ID,
    ...TAGS,
    ...RECORD,
    lifecycleState: stateField(['ACTIVE', 'INACTIVE', 'DELETED']),
    isMfaActivated: { type: 'boolean', mode: 'assigned', description: 'Always false: users sign with API keys.' },
  },
} as const satisfies Kind;

export const GROUP = {
  name: 'group',
  plural: 'groups',
  description: 'Users who are granted permissions, or named as approvers, together.',
  service: IDENTITY_SERVICE,
  path: '/groups',
  identity: ['name'],
  oracleType: 'oci_identity_group',
  filters: BY_NAME_AND_STATE,
  fields: { name: UNIQUE_NAME, description: REQUIRED_DESCRIPTION, compartmentId: TENANCY_ID, ...TAGS, ...RECORD },
} as const satisfies Kind;

export const MEMBERSHIP = {
  name: 'user_group_membership',
  plural: 'user_group_memberships',
  description: 'Puts a user in a group.',
  service: IDENTITY_SERVICE,
  path: '/userGroupMemberships',
  identity: ['groupId', 'userId'],
  oracleType: 'oci_identity_user_group_membership',
  filters: { userId: 'userId', groupId: 'groupId' },
  fields: {
    userId: USER_ID,
    groupId: { ...USER_ID, description: 'The group.', refersTo: 'group' },
    compartmentId: { ...TENANCY_ID, impact: 'none' },
    ...RECORD,
  },
} as const satisfies Kind;

export const API_KEY = {
  name: 'api_key',
  plural: 'api_keys',
  description: 'The public half of a key that a user signs requests with. A user can have three.',
  service: IDENTITY_SERVICE,
  path: '/users/:userId/apiKeys',
  identity: ['userId', 'keyValue'],
  oracleType: 'oci_identity_api_key',
  filters: {},
  fields: {
    userId: USER_ID,
    keyValue: {
      type: 'string',
      mode: 'required',
      immutable: true,
      format: 'publicKey',
      maxLength: 16_384,
      description: 'An RSA public key of 2048 bits or more, in PEM form. A private key is refused.',
      impact: 'access',
      written: { key: 'publicKeyFile', codec: 'custom' },
    },
    ...RECORD,
    id: { ...ID, description: '`TENANCY/USER/FINGERPRINT`.' },
    keyId: { ...ID, description: 'The same as `id`: what a signature names.' },
    fingerprint: { ...ID, description: "The key's fingerprint." },
    createdBy: { ...ID, description: 'The user who uploaded the key, who need not be its owner.' },
  },
} as const satisfies Kind;

export const POLICY = {
  name: 'policy',
  plural: 'policies',
  description: 'Statements that allow or deny access in a compartment and below it.',
  service: IDENTITY_SERVICE,
  path: '/policies',
  identity: ['name'],
  oracleType: 'oci_identity_policy',
  filters: BY_NAME_AND_STATE,
  fields: {
    name: UNIQUE_NAME,
    description: REQUIRED_DESCRIPTION,
    compartmentId: { ...COMPARTMENT_ID, immutable: true, description: 'The compartment that it is attached to.' },
    statements: {
      type: 'strings',
      mode: 'required',
      format: 'statement',
      minItems: 1,
      maxItems: MOST_STATEMENTS_ON_A_PATH,
      description: "Statements in Oracle's policy language. Their order, case and spacing mean nothing.",
      impact: 'access',
      written: { key: 'statements', description: "Statements in Oracle's policy language." },
    },
    versionDate: {
      type: 'string',
      mode: 'optional',
      format: 'date',
      description: 'Stored, and without effect.',
      impact: 'none',
    },
    ...TAGS,
    ...RECORD,
  },
} as const satisfies Kind;
