import type { Credentials, FirstCredentials } from '../../model/credentials';
import { ADMINISTRATORS } from '../../model/governance';
import { generateApiKey } from '../../model/keys';
import { newOcid } from '../../model/ocid';
import type { Database } from '../database/schema';
import { newObject } from '../database/table';
import { identifyKey } from '../identity/api-keys';
import { apiKeys, compartments, groups, memberships, policies, users } from '../identity/tables';
import { operators } from '../operators/tables';
import { readTenancies, type Tenancies } from './tenancy';

async function populate(database: Database, { customerId, vendorId }: Tenancies, now: Date): Promise<FirstCredentials> {
  const fresh = newObject(now);
  const untagged = { ...fresh, freeformTags: {}, definedTags: {} };
  const inTenancy = { ...untagged, compartmentId: customerId };
  const [userId, groupId, operatorId] = [newOcid('user'), newOcid('group'), newOcid('user')];

  async function issueKey(tenancy: string, user: string): Promise<Credentials> {
    const { publicKey, privateKey } = generateApiKey();
    const identity = identifyKey(tenancy, user, publicKey);
    await apiKeys.save(database, {
      ...fresh,
      ...identity,
      compartmentId: tenancy,
      userId: user,
      keyValue: publicKey,
      createdBy: user,
    });
    return { tenancy, user, privateKey, fingerprint: identity.fingerprint };
  }

  await compartments.save(database, {
    ...untagged,
    id: customerId,
    name: 'tenancy',
    description: 'The root compartment',
  });
  await users.save(database, {
    ...inTenancy,
    id: userId,
    name: 'opctl-admin',
    description: 'The first administrator',
    isMfaActivated: false,
  });
  await groups.save(database, { ...inTenancy, id: groupId, name: ADMINISTRATORS, description: 'May do anything' });
  await memberships.save(database, {
    ...fresh,
    compartmentId: customerId,
    id: newOcid('groupmembership'),
    userId,
    groupId,
  });
  await policies.save(database, {
    ...inTenancy,
    id: newOcid('policy'),
    name: 'Tenant-Admin-Policy',
    description: 'Empowers the administrators',
    statements: [`allow group ${ADMINISTRATORS} to manage all-resources in tenancy`],
    isBuiltIn: true,
  });
  await operators.save(database, {
    ...fresh,
    compartmentId: vendorId,
    id: operatorId,
    name: 'vendor-admin',
    nationalities: [],
    isAdministrator: true,
  });
  return { administrator: await issueKey(customerId, userId), operator: await issueKey(vendorId, operatorId) };
}

/**
 * Gives an empty database its tenancy, first administrator and first operator. Their private keys go to `keep`
 * before the commit, so that a crash cannot leave a tenancy that nobody holds a key to.
 */
export function bootstrap(
  database: Database,
  now: Date,
  keep: (credentials: FirstCredentials) => void,
): Promise<Tenancies> {
  return database.transaction().execute(async (transaction) => {
    const proposed = { customerId: newOcid('tenancy'), vendorId: newOcid('tenancy') };
    await transaction
      .insertInto('tenancy')
      .values({ singleton: 1, id: proposed.customerId, vendor_id: proposed.vendorId, iam_revision: 0 })
      .onConflict((conflict) => conflict.doNothing())
      .execute();
    const tenancies = (await readTenancies(transaction)) ?? proposed;
    if (tenancies.customerId === proposed.customerId) keep(await populate(transaction, tenancies, now));
    return tenancies;
  });
}
