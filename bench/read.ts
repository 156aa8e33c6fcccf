// A signed read that a policy allows, beside a bare Fastify route that verifies the same signature.
import { createPrivateKey, sign } from 'node:crypto';
import { packageFile } from '../constructs/package-files';
import { Client } from '../src/client/client';
import { collectionPath, objectPath } from '../src/client/paths';
import { loadProfile } from '../src/client/profile';
import type { Values } from '../src/model/fields';
import { generateApiKey } from '../src/model/keys';
import { API_KEY, COMPARTMENT, CONTROL, GROUP, MEMBERSHIP, POLICY, USER } from '../src/model/kinds';
import type { Kind } from '../src/model/kinds/kind';
import { REQUEST_TARGET, signingString } from '../src/model/signing';
import { throughput } from './support/load';
import { interleaved, roundsOr } from './support/measure';
import { ratio, report } from './support/results';
import { Workbench } from './support/workbench';

const ROUND_MILLISECONDS = 1000;
const WARM_UP_MILLISECONDS = 3000;
const SIGNED = ['x-date', REQUEST_TARGET, 'host'];

/** A control, and the key of a user who may read it through a group. */
async function populate(admin: Client, key: string): Promise<{ control: Values; keyId: string }> {
  const { tenancy } = admin.profile;
  const create = async (kind: Kind, body: Values, parent = {}): Promise<Values> =>
    (await admin.request({ method: 'POST', path: collectionPath(kind, parent), body })).body;
  const named = { compartmentId: tenancy, name: 'readers', description: '' };
  const { id: compartmentId } = await create(COMPARTMENT, named);
  const [{ id: userId }, { id: groupId }] = [await create(USER, named), await create(GROUP, named)];
  await create(MEMBERSHIP, { userId, groupId });
  const statements = ['allow group readers to read operator-control-family in compartment readers'];
  await create(POLICY, { ...named, statements });
  const { fingerprint } = await create(API_KEY, { key }, { userId });
  const control = await create(CONTROL, {
    compartmentId,
    operatorControlName: 'production',
    resourceType: 'LINUXHOST',
    approverGroupsList: [groupId],
    isFullyPreApproved: false,
  });
  return { control, keyId: [tenancy, userId, fingerprint].join('/') };
}

Workbench.run(async (bench) => {
  await bench.serve();
  const admin = new Client(loadProfile({ config: bench.config, profile: 'DEFAULT' }));
  const { publicKey, privateKey } = generateApiKey();
  const { control, keyId } = await populate(admin, publicKey);
  const { greeting: bareUrl } = await bench.start([packageFile('scripts', 'run.js'), 'bench/support/bare-server.ts'], {
    PUBLIC_KEY: publicKey,
    OBJECT: JSON.stringify(control),
  });

  function read(origin: URL | string, milliseconds: number): Promise<number> {
    const url = new URL(objectPath(CONTROL, String(control.id)), origin);
    const headers = { host: url.host, 'x-date': new Date().toUTCString() };
    const text = signingString({ method: 'GET', target: url.pathname, headers }, SIGNED);
    const signature = sign('sha256', Buffer.from(text), createPrivateKey(privateKey)).toString('base64');
    const authorization = `Signature version="1",keyId="${keyId}",algorithm="rsa-sha256",headers="${SIGNED.join(' ')}",signature="${signature}"`;
    return throughput(url, { ...headers, authorization }, milliseconds);
  }

  for (const origin of [admin.profile.endpoint, bareUrl]) await read(origin, WARM_UP_MILLISECONDS);
  const { ours, bare } = await interleaved(roundsOr(11), {
    ours: () => read(admin.profile.endpoint, ROUND_MILLISECONDS),
    bare: () => read(bareUrl, ROUND_MILLISECONDS),
  });
  report([ratio('Signed, authorized read, beside bare Fastify', ours, bare, 'a second', { atLeast: 0.5 })]);
});
