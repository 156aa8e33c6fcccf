export { ACTION } from './action';
export { ASSIGNMENT } from './assignment';
export { CONTROL } from './control';
export { CUSTOM_ACTION } from './custom-action';
export { API_KEY, COMPARTMENT, GROUP, MEMBERSHIP, POLICY, USER } from './identity';
export { LOG, LOG_GROUP } from './logging';
export { EVENTS_RULE, SUBSCRIPTION, TOPIC } from './notifications';
export { NODE } from './node';
export { RESOURCE } from './resource';
