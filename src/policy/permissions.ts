import { RESOURCE_TYPES, type ResourceType } from '../model/resource-types';

export const VERBS = ['inspect', 'read', 'use', 'manage'] as const;
export type Verb = (typeof VERBS)[number];

/** The permissions that each verb adds to the verb before it. */
type Tiers = Readonly<Partial<Record<Verb, readonly string[]>>>;

type Standard<Prefix extends string> = Record<
  Verb,
  `${Prefix}_${'INSPECT' | 'READ' | 'UPDATE' | 'CREATE' | 'DELETE' | 'MOVE'}`[]
>;

function standard<const Prefix extends string>(prefix: Prefix): Standard<Prefix> {
  return {
    inspect: [`${prefix}_INSPECT`],
    read: [`${prefix}_READ`],
    use: [`${prefix}_UPDATE`],
    manage: [`${prefix}_CREATE`, `${prefix}_DELETE`, `${prefix}_MOVE`],
  };
}

const MACHINE_PREFIXES = {
  'exadata-infrastructures': 'EXADATA_INFRASTRUCTURE',
  'cloud-exadata-infrastructures': 'CLOUD_EXADATA_INFRASTRUCTURE',
  'autonomous-vmclusters': 'AUTONOMOUS_VM_CLUSTER',
  'cloud-autonomous-vmclusters': 'CLOUD_AUTONOMOUS_VM_CLUSTER',
  'ccc-infrastructures': 'CCC_INFRASTRUCTURE',
  'linux-hosts': 'LINUX_HOST',
} as const;

type MachineIamType = keyof typeof MACHINE_PREFIXES;
type MachinePrefix = (typeof MACHINE_PREFIXES)[MachineIamType];

const MACHINE_TYPES = Object.fromEntries(
  Object.entries(MACHINE_PREFIXES).map(([type, prefix]) => [type, standard(prefix)]),
) as Record<MachineIamType, Standard<MachinePrefix>>;

export const IAM_TYPES = {
  'operator-control': standard('OPERATOR_CONTROL'),
  'operator-control-assignment': standard('OPERATOR_CONTROL_ASSIGNMENT'),
  'operator-control-accessrequest': {
    inspect: ['OPERATOR_CONTROL_ACCESSREQUEST_INSPECT'],
    read: ['OPERATOR_CONTROL_ACCESSREQUEST_READ'],
    use: ['OPERATOR_CONTROL_ACCESSREQUEST_UPDATE'],
  },
  'operator-actions': {
    inspect: ['OPERATOR_ACTION_INSPECT'],
    read: ['OPERATOR_ACTION_READ'],
    // Not `use`: an edit widens every control that pre-approves the action.
    manage: ['OPERATOR_ACTION_CREATE', 'OPERATOR_ACTION_UPDATE', 'OPERATOR_ACTION_DELETE'],
  },
  'operator-nodes': {
    inspect: ['OPERATOR_NODE_INSPECT'],
    read: ['OPERATOR_NODE_READ'],
    use: ['OPERATOR_NODE_UPDATE'],
    manage: ['OPERATOR_NODE_CREATE', 'OPERATOR_NODE_DELETE'],
  },
  ...MACHINE_TYPES,
  'autonomous-container-databases': { inspect: ['AUTONOMOUS_CONTAINER_DATABASE_INSPECT'] },
  tenancies: { inspect: ['TENANCY_INSPECT'] },
  compartments: {
    inspect: ['COMPARTMENT_INSPECT'],
    use: ['COMPARTMENT_UPDATE'],
    manage: ['COMPARTMENT_CREATE', 'COMPARTMENT_DELETE', 'COMPARTMENT_RECOVER'],
  },
  users: {
    inspect: ['USER_INSPECT'],
    read: ['USER_READ'],
    use: ['USER_UPDATE'],
    manage: ['USER_CREATE', 'USER_DELETE', 'USER_UNBLOCK', 'USER_APIKEY_ADD', 'USER_APIKEY_REMOVE'],
  },
  groups: { inspect: ['GROUP_INSPECT'], use: ['GROUP_UPDATE'], manage: ['GROUP_CREATE', 'GROUP_DELETE'] },
  policies: { inspect: ['POLICY_READ'], manage: ['POLICY_CREATE', 'POLICY_UPDATE', 'POLICY_DELETE'] },
  'tag-namespaces': { use: ['TAG_NAMESPACE_USE'] },
  'log-groups': {
    inspect: ['LOG_GROUP_INSPECT'],
    read: ['LOG_GROUP_READ'],
    use: ['LOG_GROUP_UPDATE'],
    manage: ['LOG_GROUP_CREATE', 'LOG_GROUP_DELETE'],
  },
  'log-content': { read: ['LOG_CONTENT_READ'] },
  'audit-events': { read: ['AUDIT_EVENT_READ'] },
  'ons-topics': {
    inspect: ['ONS_TOPIC_INSPECT'],
    read: ['ONS_TOPIC_READ'],
    use: ['ONS_TOPIC_PUBLISH', 'ONS_TOPIC_SUBSCRIBE'],
    manage: ['ONS_TOPIC_CREATE', 'ONS_TOPIC_UPDATE', 'ONS_TOPIC_DELETE', 'ONS_TOPIC_MOVE'],
  },
  'ons-subscriptions': standard('ONS_SUBSCRIPTION'),
  'cloudevents-rules': {
    inspect: ['EVENTRULE_LIST'],
    read: ['EVENTRULE_READ'],
    manage: ['EVENTRULE_CREATE', 'EVENTRULE_MODIFY', 'EVENTRULE_DELETE'],
  },
  'orm-stacks': {
    inspect: ['ORM_STACK_INSPECT'],
    read: ['ORM_STACK_READ'],
    use: ['ORM_STACK_USE'],
    manage: ['ORM_STACK_CREATE', 'ORM_STACK_UPDATE', 'ORM_STACK_MOVE', 'ORM_STACK_DELETE'],
  },
  'orm-jobs': { inspect: ['ORM_JOB_INSPECT'], read: ['ORM_JOB_READ'], manage: ['ORM_JOB_MANAGE'] },
  'terraform-states': {
    inspect: ['TERRAFORM_STATE_INSPECT'],
    read: ['TERRAFORM_STATE_READ'],
    use: ['TERRAFORM_STATE_UPDATE'],
    manage: ['TERRAFORM_STATE_CREATE', 'TERRAFORM_STATE_DELETE'],
  },
} as const satisfies Record<string, Tiers>;

type IamType = keyof typeof IAM_TYPES;
type PermissionsIn<T> = T extends Tiers ? Extract<T[keyof T], readonly string[]>[number] : never;
export type Permission = PermissionsIn<(typeof IAM_TYPES)[IamType]>;

/** Names that stand for several types, or for one under another spelling. */
export const IAM_FAMILIES: Readonly<Record<string, readonly IamType[]>> = {
  'operator-control-family': ['operator-control', 'operator-control-assignment', 'operator-control-accessrequest'],
  'operator-control-access-request': ['operator-control-accessrequest'],
  'database-family': ['exadata-infrastructures', 'cloud-exadata-infrastructures'],
  'logging-family': ['log-groups', 'log-content'],
  'ons-family': ['ons-topics', 'ons-subscriptions'],
  'orm-family': ['orm-stacks', 'orm-jobs'],
  'all-resources': Object.keys(IAM_TYPES) as IamType[],
};

/** The permissions that some verbs add on a type or family. Other services' types have none. */
export function permissionsOf(type: string, verbs: readonly Verb[]): Permission[] {
  const family = Object.hasOwn(IAM_FAMILIES, type) ? IAM_FAMILIES[type] : undefined;
  const types = family ?? (Object.hasOwn(IAM_TYPES, type) ? [type as IamType] : []);
  return types.flatMap((name) => verbs.flatMap((verb) => ((IAM_TYPES[name] as Tiers)[verb] ?? []) as Permission[]));
}

export const ALL_PERMISSIONS: readonly Permission[] = permissionsOf('all-resources', VERBS);

export type MachineAccess = 'INSPECT' | 'READ' | 'UPDATE' | 'CREATE' | 'DELETE' | 'MOVE';

export function machinePermission(type: ResourceType, access: MachineAccess): Permission {
  return `${MACHINE_PREFIXES[RESOURCE_TYPES[type].iamType]}_${access}`;
}
