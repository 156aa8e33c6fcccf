import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Client, ServiceError } from '../client/client';
import { writePrivateFile } from '../client/files';
import { messageOf, UserError } from '../model/errors';
import { generateApiKey } from '../model/keys';
import { type Enrolled, LINK_PATHS } from '../model/nodes/link';
import { quote } from '../model/text';
import {
  type Backend,
  type Identity,
  isEnrolled,
  profileOf,
  publicHalf,
  readIdentity,
  writeIdentity,
} from './identity';
import { windUp } from './wind-up';

const KEY_DRAFT = 'enrolling.pem';

export interface Enrolment extends Enrolled {
  /** Where the records of the folder's earlier node are, if they could not all be delivered. */
  readonly keptSpool?: string;
}

/** The earlier node's accounts and records would otherwise be left with no agent to look after them. */
async function takeOver(dataFolder: string, earlier: Identity): Promise<string | undefined> {
  try {
    return await windUp(earlier, dataFolder);
  } catch (error) {
    throw new UserError(
      `${dataFolder} holds the removed node ${quote(earlier.name)}, whose visits must be finished first: ` +
        `${messageOf(error)}. Enrol again as root, with its agent stopped`,
    );
  }
}

/**
 * Makes the node's key here, and trades a one-time token for the backend's trust in it. The folder may hold a node
 * that has been removed; `stopAgent` is called once the backend has confirmed that.
 */
export async function enrol(
  dataFolder: string,
  backend: Backend,
  token: string,
  stopAgent?: () => Promise<void>,
): Promise<Enrolment> {
  const [, nodeId] = /^(ocid1\.[\w.-]+):[\w-]+$/.exec(token) ?? [];
  if (!nodeId) throw new UserError('that is not an enrolment token; "opctl node token" prints one');
  const present = isEnrolled(dataFolder) ? readIdentity(dataFolder) : undefined;
  const earlier = present?.nodeId === nodeId ? undefined : present;
  mkdirSync(dataFolder, { recursive: true, mode: 0o700 });
  // A folder that holds other things may be one that others need. The keys' own files are private anyway.
  if (readdirSync(dataFolder).length === 0) chmodSync(dataFolder, 0o700);
  // Kept until the answer is stored: the same token works again with the same key.
  const draft = join(dataFolder, KEY_DRAFT);
  if (!existsSync(draft)) writePrivateFile(draft, generateApiKey().privateKey);
  const privateKey = readFileSync(draft, 'utf8');
  const client = new Client(profileOf({ ...backend, tenancy: '', nodeId, privateKey }));
  const body = { token, publicKey: publicHalf(privateKey), replacedNodeId: earlier?.nodeId };
  const request = client.request<Enrolled>({ method: 'POST', path: LINK_PATHS.enrolment, body });
  const { body: enrolled } = await request.catch((error: unknown) => {
    if (!(error instanceof ServiceError)) throw error;
    if (earlier && error.code === 'InvalidParameter')
      throw new UserError(`${dataFolder} already holds another node, ${quote(earlier.name)}: ${error.message}`);
    if (error.code !== 'Conflict') throw error;
    rmSync(draft);
    throw new UserError('the key that an earlier attempt left has been revoked, and is now gone; enrol once more');
  });
  if (earlier) await stopAgent?.();
  const keptSpool = earlier && (await takeOver(dataFolder, { ...earlier, endpoint: backend.endpoint, ca: backend.ca }));
  writeIdentity(dataFolder, { format: 1, ...enrolled, ...backend, privateKey } as Identity);
  rmSync(draft);
  return { ...enrolled, keptSpool };
}
