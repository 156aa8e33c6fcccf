import { createPrivateKey, createPublicKey } from 'node:crypto';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Client, ServiceError } from '../client/client';
import { readTextFile, writePrivateFile } from '../client/files';
import { parseEndpoint, type Profile } from '../client/profile';
import type { Layer } from '../model/actions/action';
import { UserError } from '../model/errors';
import { fingerprintOf, generateApiKey } from '../model/keys';
import { type Enrolled, LINK_PATHS } from '../model/nodes/link';
import { isOcid } from '../model/ocid';

const IDENTITY_FILE = 'node.json';
const KEY_DRAFT = 'enrolling.pem';

export interface Backend {
  readonly endpoint: string;
  /** The certificates to trust instead of the system's. */
  readonly ca?: string;
}

export interface Identity extends Enrolled, Backend {
  readonly format: 1;
  readonly layer: Layer;
  readonly privateKey: string;
}

function publicHalf(privateKey: string): string {
  return createPublicKey(privateKey).export({ type: 'spki', format: 'pem' }).toString();
}

export function profileOf({
  tenancy,
  nodeId,
  privateKey,
  endpoint,
  ca,
}: Omit<Identity, 'format' | 'layer' | 'name' | 'resourceName'>): Profile {
  return {
    tenancy,
    user: nodeId,
    fingerprint: fingerprintOf(publicHalf(privateKey)),
    privateKey: createPrivateKey(privateKey),
    endpoint: parseEndpoint(endpoint, 'the backend'),
    ca,
  };
}

export function isEnrolled(dataFolder: string): boolean {
  return existsSync(join(dataFolder, IDENTITY_FILE));
}

export function readIdentity(dataFolder: string): Identity {
  const file = join(dataFolder, IDENTITY_FILE);
  if (!isEnrolled(dataFolder)) throw new UserError(`${dataFolder} holds no node; "opctl node enroll" makes one`);
  const text = readTextFile(file, "the node's identity");
  try {
    const identity = JSON.parse(text) as Identity;
    if (identity.format === 1 && isOcid(identity.nodeId)) return identity;
  } catch {
    // Reported below.
  }
  throw new UserError(`${file} is damaged, or from a later release; enrol the node again`);
}

/** Makes the node's key here, and trades a one-time token for the backend's trust in it. */
export async function enrol(dataFolder: string, backend: Backend, token: string): Promise<Enrolled> {
  const [, nodeId] = /^(ocid1\.[\w.-]+):[\w-]+$/.exec(token) ?? [];
  if (!nodeId) throw new UserError('that is not an enrolment token; "opctl node token" prints one');
  // The accounts of the earlier node would be left with no agent to remove them.
  if (isEnrolled(dataFolder) && readIdentity(dataFolder).nodeId !== nodeId)
    throw new UserError(`${dataFolder} already holds another node; choose another folder, or empty that one`);
  mkdirSync(dataFolder, { recursive: true, mode: 0o700 });
  // A folder that holds other things may be one that others need. The keys' own files are private anyway.
  if (readdirSync(dataFolder).length === 0) chmodSync(dataFolder, 0o700);
  // Kept until the answer is stored: the same token works again with the same key.
  const draft = join(dataFolder, KEY_DRAFT);
  if (!existsSync(draft)) writePrivateFile(draft, generateApiKey().privateKey);
  const privateKey = readFileSync(draft, 'utf8');
  const client = new Client(profileOf({ ...backend, tenancy: '', nodeId, privateKey }));
  const body = { token, publicKey: publicHalf(privateKey) };
  const request = client.request<Enrolled>({ method: 'POST', path: LINK_PATHS.enrolment, body });
  const { body: enrolled } = await request.catch((error: unknown) => {
    if (!(error instanceof ServiceError) || error.code !== 'Conflict') throw error;
    rmSync(draft);
    throw new UserError('the key that an earlier attempt left has been revoked, and is now gone; enrol once more');
  });
  const identity = { format: 1, ...enrolled, ...backend, privateKey };
  writePrivateFile(join(dataFolder, IDENTITY_FILE), JSON.stringify(identity, null, 2));
  rmSync(draft);
  return enrolled;
}
