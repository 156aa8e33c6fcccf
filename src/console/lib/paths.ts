import {
  ACCESS_SERVICE,
  EVENTS_SERVICE,
  IDENTITY_SERVICE,
  NOTIFICATION_SERVICE,
  OPCTL_SERVICE,
  RESOURCE_MANAGER,
} from '../../model/api';

// The kinds in src/model hold these too, but bring their validation with them, which needs Node.
const SERVICES = {
  accessRequests: ACCESS_SERVICE,
  operatorControls: ACCESS_SERVICE,
  operatorControlAssignments: ACCESS_SERVICE,
  operatorActions: ACCESS_SERVICE,
  resources: OPCTL_SERVICE,
  nodes: OPCTL_SERVICE,
  users: IDENTITY_SERVICE,
  groups: IDENTITY_SERVICE,
  topics: NOTIFICATION_SERVICE,
  subscriptions: NOTIFICATION_SERVICE,
  rules: EVENTS_SERVICE,
  stacks: RESOURCE_MANAGER,
  jobs: RESOURCE_MANAGER,
  terraformVersions: RESOURCE_MANAGER,
} as const;

export type Collection = keyof typeof SERVICES;

/** A path in the service that holds a collection. */
export function apiPath(collection: Collection, ...below: string[]): string {
  return [SERVICES[collection].basePath, collection, ...below.map(encodeURIComponent)].join('/');
}

/** A path among our additions to it. */
export function ownPath(collection: Collection, ...below: string[]): string {
  return [OPCTL_SERVICE.basePath, collection, ...below.map(encodeURIComponent)].join('/');
}
