import { generateKeyPairSync } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sshpk from 'sshpk';
import { scratch } from './files';

export const MAY_DECIDE = 'use operator-control-accessrequest in tenancy';

/** A key pair in OpenSSH's formats. */
export function newSshKey(type = 'ed25519', modulusLength = 2048) {
  const rsa = () => generateKeyPairSync('rsa', { modulusLength }).privateKey.export({ type: 'pkcs1', format: 'pem' });
  const key = type === 'rsa' ? sshpk.parsePrivateKey(rsa(), 'pem') : sshpk.generatePrivateKey(type);
  key.comment = 'pat@vendor.example';
  const publicKey = `${key.toPublic().toString('ssh')}\n`;
  const file = join(scratch(), 'id');
  writeFileSync(file, key.toString('openssh'), { mode: 0o600 });
  writeFileSync(`${file}.pub`, publicKey);
  return { file, publicFile: `${file}.pub`, publicKey };
}

let sharedKey;
export const sshKey = () => (sharedKey ??= newSshKey());

export const application = (resource, details = {}) => ({
  resource: resource.id,
  actions: ['INFRA_FULL'],
  reason: 'A disk has failed',
  durationSeconds: 3600,
  sshPublicKey: sshKey().publicKey,
  ...details,
});

export const raise = (operator, resource, details) =>
  operator.own('POST', '/accessRequests', application(resource, details));

/** An operator's `extend`, `close`, `share` or `interactionRequest`. */
export const act = (operator, { id }, action, body) =>
  operator.own('POST', `/accessRequests/${id}/action/${action}`, body);

/** A user's `approve`, `reject`, `review` or `revoke`, through Oracle's SDK. */
export async function decide(user, { id }, verb, details = {}, extras = {}) {
  const request = { accessRequestId: id, [`${verb}AccessRequestDetails`]: details, ...extras };
  // The SDK drops the body of most of these answers.
  return (await user.requests[`${verb}AccessRequest`](request)).accessRequest ?? read(user, { id });
}

export const read = async (user, { id }) =>
  (await user.requests.getAccessRequest({ accessRequestId: id })).accessRequest;

export async function historyOf(user, { id }) {
  const { accessRequestHistoryCollection } = await user.requests.listAccessRequestHistories({ accessRequestId: id });
  return accessRequestHistoryCollection.items;
}

/** A new resource under a new control. */
export async function governed(admin, controlDetails = {}, { resource: resourceDetails, assignment: details } = {}) {
  const [control, resource] = [await admin.control(controlDetails), await admin.resource(resourceDetails)];
  return { control, resource, assignment: await admin.assign(control, resource, details) };
}

/** Runs the backend's timers as they would at a later time. Its clock then returns, since callers sign with theirs. */
export async function passTime(backend, seconds) {
  backend.clockOffset = seconds * 1000;
  await backend.catchUp();
  backend.clockOffset = 0;
}
