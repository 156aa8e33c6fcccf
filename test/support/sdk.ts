import { createPrivateKey } from 'node:crypto';
import * as common from 'oci-common';
import { IdentityClient } from 'oci-identity';
import { LoggingManagementClient } from 'oci-logging';
import { LogSearchClient } from 'oci-loggingsearch';
import * as access from 'oci-operatoraccesscontrol';
import { Client } from '../../src/client/client';
import { generateApiKey } from '../../src/model/keys';

const REGION = common.Region.register('local', common.Realm.OC1);
const CLIENTS = {
  identity: IdentityClient,
  logging: LoggingManagementClient,
  search: LogSearchClient,
  controls: access.OperatorControlClient,
  assignments: access.OperatorControlAssignmentClient,
  actions: access.OperatorActionsClient,
  requests: access.AccessRequestsClient,
};
export const EXADATA = 'EXADATAINFRASTRUCTURE';

let serial = 0;
export const unique = (prefix) => `${prefix}-${++serial}`;

let sharedKey;

/** Oracle's clients for one principal, with short ways to make what a test needs. */
class Caller {
  constructor(authenticationDetailsProvider, endpoint, identity) {
    for (const [name, SdkClient] of Object.entries(CLIENTS)) {
      this[name] = new SdkClient(
        { authenticationDetailsProvider },
        { retryConfiguration: common.NoRetryConfigurationDetails },
      );
      this[name].endpoint = endpoint;
    }
    const privateKey = createPrivateKey(authenticationDetailsProvider.getPrivateKey());
    Object.assign(this, identity, {
      endpoint,
      client: new Client({ ...identity, privateKey, endpoint: new URL(endpoint) }),
    });
  }

  /** For our own routes, which Oracle's SDK does not have. */
  async own(method, path, body, query) {
    return (await this.client.request({ method, path: `/opctl/v1${path}`, body, query })).body;
  }

  async compartment(details = {}) {
    const createCompartmentDetails = {
      compartmentId: this.tenancy,
      name: unique('compartment'),
      description: '',
      ...details,
    };
    return (await this.identity.createCompartment({ createCompartmentDetails })).compartment;
  }

  async group(details = {}) {
    const createGroupDetails = { compartmentId: this.tenancy, name: unique('group'), description: '', ...details };
    return (await this.identity.createGroup({ createGroupDetails })).group;
  }

  async newUser(details = {}) {
    const createUserDetails = { compartmentId: this.tenancy, name: unique('user'), description: '', ...details };
    return (await this.identity.createUser({ createUserDetails })).user;
  }

  async join(userId, groupId) {
    return (await this.identity.addUserToGroup({ addUserToGroupDetails: { userId, groupId } })).userGroupMembership;
  }

  async policy(statements, details = {}) {
    const createPolicyDetails = {
      compartmentId: this.tenancy,
      name: unique('policy'),
      description: '',
      statements,
      ...details,
    };
    return (await this.identity.createPolicy({ createPolicyDetails })).policy;
  }

  async control(details = {}, request = {}) {
    const createOperatorControlDetails = {
      compartmentId: this.tenancy,
      operatorControlName: unique('control'),
      resourceType: EXADATA,
      approverGroupsList: ['use_iam_policy'],
      isFullyPreApproved: false,
      ...details,
    };
    return (await this.controls.createOperatorControl({ createOperatorControlDetails, ...request })).operatorControl;
  }

  async editControl(control, details, request = {}) {
    const { operatorControlName, approverGroupsList, isFullyPreApproved } = control;
    const updateOperatorControlDetails = { operatorControlName, approverGroupsList, isFullyPreApproved, ...details };
    return (
      await this.controls.updateOperatorControl({
        operatorControlId: control.id,
        updateOperatorControlDetails,
        ...request,
      })
    ).operatorControl;
  }

  async readControl({ id }) {
    return (await this.controls.getOperatorControl({ operatorControlId: id })).operatorControl;
  }

  resource(details = {}) {
    return this.own('POST', '/resources', {
      compartmentId: this.tenancy,
      name: unique('machine'),
      resourceType: EXADATA,
      ...details,
    });
  }

  async assign(control, resource, details = {}) {
    const createOperatorControlAssignmentDetails = {
      operatorControlId: control.id,
      compartmentId: resource.compartmentId,
      resourceId: resource.id,
      resourceName: resource.name,
      resourceType: resource.resourceType,
      resourceCompartmentId: resource.compartmentId,
      isEnforcedAlways: !details.timeAssignmentFrom,
      ...details,
    };
    return (await this.assignments.createOperatorControlAssignment({ createOperatorControlAssignmentDetails }))
      .operatorControlAssignment;
  }

  async editAssignment({ id, isEnforcedAlways }, details) {
    const request = {
      operatorControlAssignmentId: id,
      updateOperatorControlAssignmentDetails: { isEnforcedAlways, ...details },
    };
    return (await this.assignments.updateOperatorControlAssignment(request)).operatorControlAssignment;
  }

  async readAssignment({ id }) {
    return (await this.assignments.getOperatorControlAssignment({ operatorControlAssignmentId: id }))
      .operatorControlAssignment;
  }

  async finished({ opcWorkRequestId }) {
    return (await this.logging.getWorkRequest({ workRequestId: opcWorkRequestId })).workRequest;
  }

  async logGroup(details = {}) {
    const createLogGroupDetails = { compartmentId: this.tenancy, displayName: unique('logs'), ...details };
    const { resources } = await this.finished(await this.logging.createLogGroup({ createLogGroupDetails }));
    return (await this.logging.getLogGroup({ logGroupId: resources[0].identifier })).logGroup;
  }

  async log({ id: logGroupId }, control, details = {}) {
    const source = {
      sourceType: 'OCISERVICE',
      service: 'operatoraccessprod',
      category: 'access',
      resource: control.id,
    };
    const createLogDetails = { displayName: unique('log'), logType: 'SERVICE', configuration: { source }, ...details };
    const { resources } = await this.finished(await this.logging.createLog({ logGroupId, createLogDetails }));
    return (await this.logging.getLog({ logGroupId, logId: resources[0].identifier })).log;
  }

  async signInAs({ id: userId }, { publicKey, privateKey } = (sharedKey ??= generateApiKey())) {
    const { fingerprint } = (await this.identity.uploadApiKey({ userId, createApiKeyDetails: { key: publicKey } }))
      .apiKey;
    return this.withKey(userId, fingerprint, privateKey);
  }

  /** For the vendor's administrator: a new operator, signed in. */
  async newOperator(details = {}) {
    const operator = await this.own('POST', '/operators', { name: unique('operator'), ...details });
    const { publicKey: key, privateKey } = (sharedKey ??= generateApiKey());
    const { fingerprint } = await this.own('POST', `/operators/${operator.id}/apiKeys`, { key });
    return Object.assign(this.withKey(operator.id, fingerprint, privateKey), { made: operator });
  }

  withKey(userId, fingerprint, privateKey) {
    const provider = new common.SimpleAuthenticationDetailsProvider(
      this.tenancy,
      userId,
      fingerprint,
      privateKey,
      null,
      REGION,
    );
    return new Caller(provider, this.endpoint, { tenancy: this.tenancy, user: userId, fingerprint });
  }

  /** A new user in a new group. Each grant follows "allow group G to", or "deny group G to" if it starts with "not". */
  async member(...grants) {
    const [user, group] = [await this.newUser(), await this.group()];
    const membership = await this.join(user.id, group.id);
    const statementOf = (grant) =>
      grant.startsWith('not ')
        ? `deny group ${group.name} to ${grant.slice(4)}`
        : `allow group ${group.name} to ${grant}`;
    const policy = grants.length > 0 ? await this.policy(grants.map(statementOf)) : undefined;
    return Object.assign(await this.signInAs(user), { made: { user, group, membership, policy } });
  }
}

/** Reads the config file with Oracle's own parser. */
export function connect(config, profile = 'DEFAULT') {
  const settings = common.ConfigFileReader.parseFileFromPath(config, profile);
  const identity = Object.fromEntries(['tenancy', 'user', 'fingerprint'].map((key) => [key, settings.get(key)]));
  return new Caller(
    new common.ConfigFileAuthenticationDetailsProvider(config, profile),
    settings.get('endpoint'),
    identity,
  );
}

/** Expects a call, by either client, to be refused with this status and code and a message that matches. */
export async function refused(call, expected, message = /./) {
  const error = await call.then(
    () => ({ message: 'it succeeded' }),
    (thrown) => thrown,
  );
  const outcome = `${error.statusCode ?? error.status} ${error.serviceCode ?? error.code}`;
  expect({ outcome, message: error.message }).toEqual({ outcome: expected, message: expect.stringMatching(message) });
}

export const HIDDEN = '404 NotAuthorizedOrNotFound';
export const INVALID = '400 InvalidParameter';
export const CONFLICT = '409 Conflict';
export const during = (from, to) => ({
  timeAssignmentFrom: new Date(`2031-05-${from}T00:00:00Z`),
  timeAssignmentTo: new Date(`2031-05-${to}T00:00:00Z`),
});
