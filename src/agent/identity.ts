import { createPrivateKey, createPublicKey } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readTextFile, writePrivateFile } from '../client/files';
import { parseEndpoint, type Profile } from '../client/profile';
import type { Layer } from '../model/actions/action';
import { UserError } from '../model/errors';
import { fingerprintOf } from '../model/keys';
import type { Enrolled } from '../model/nodes/link';
import { isOcid } from '../model/ocid';

const IDENTITY_FILE = 'node.json';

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

export function publicHalf(privateKey: string): string {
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

export function writeIdentity(dataFolder: string, identity: Identity): void {
  writePrivateFile(join(dataFolder, IDENTITY_FILE), JSON.stringify(identity, null, 2));
}
