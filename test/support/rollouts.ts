import { Client } from '../../src/client/client';
import { collectionPath, objectPath } from '../../src/client/paths';
import { STACK_HEADER } from '../../src/model/rollouts';
import { raise } from './requests';

/** Writes as a deploy of a stack does, with the caller's key. Without a stack, as a person does. */
export function deployer({ client: { profile } }, stack?) {
  const client = new Client(profile, undefined, stack ? { [STACK_HEADER]: encodeURIComponent(stack) } : {});
  const send = async (method, path, body?) => (await client.request({ method, path, body })).body;
  return {
    create: (kind, values) => send('POST', collectionPath(kind, values), values),
    update: (kind, object, values) => send('PUT', objectPath(kind, object.id, object), values),
    remove: (kind, object) => send('DELETE', objectPath(kind, object.id, object)),
    send,
  };
}

/** What a machine does with a request for an action: `automatic`, `waits`, or the words of its refusal. */
export function outcomeOf(operator, resource, action, details = {}) {
  return raise(operator, resource, { actions: [action], ...details }).then(
    ({ isAutoApproved }) => (isAutoApproved ? 'automatic' : 'waits'),
    ({ message }) => message,
  );
}

export const assignmentOf = (control, { id, name, resourceType, compartmentId }, details = {}) => ({
  operatorControlId: control.id,
  compartmentId,
  resourceId: id,
  resourceName: name,
  resourceType,
  resourceCompartmentId: compartmentId,
  isEnforcedAlways: true,
  ...details,
});
