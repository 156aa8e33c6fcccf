import { generateKeyPair, randomBytes } from 'node:crypto';
import { constants } from 'node:fs';
import { lstat, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { codeOf } from '../../../model/errors';
import { formatAddress } from '../../../model/network';
import { PROVIDER_NAME, PROVIDER_SOURCE, VERSION } from '../../../model/release';
import { TALLY_FILE } from '../../../model/rollouts';
import type { DeclaredVariable } from '../../../model/stacks/stack';
import type { Files } from '../../saved-stacks/configuration/unzip';
import { INSIDE, RELAY_ADDRESS, SOCKET } from './layout';
import type { Mounts } from './sandbox';

/** A socket's path is limited to about a hundred bytes. */
const LONGEST_TEMPORARY_FOLDER = 50;
const PLATFORMS = ['linux_amd64', 'linux_arm64'];
const STACK_FOLDER = 'stack';

export const MIRROR = `${INSIDE.settings}/mirror`;
export const PLAN = `${INSIDE.work}/plan`;

let sharedKey: Promise<string> | undefined;

/** The provider insists on signing. No backend knows this key, so it opens nothing. */
async function blankKey(): Promise<string> {
  const { privateKey } = await promisify(generateKeyPair)('rsa', { modulusLength: 2048 });
  return privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
}

async function put(file: string, content: string | Buffer, mode = 0o600): Promise<void> {
  await mkdir(dirname(file), { recursive: true });
  await writeFile(file, content, { mode, flag: 'wx' });
}

/** The private folder of one job, on the host. */
export class Workspace implements Mounts {
  static newFolder(): string {
    const parent = Buffer.byteLength(tmpdir()) > LONGEST_TEMPORARY_FOLDER ? '/tmp' : tmpdir();
    return join(parent, `opctl-job-${randomBytes(10).toString('hex')}`);
  }

  readonly settings: string;
  readonly work: string;
  readonly socket: string;
  readonly planFile: string;
  readonly stateFile: string;
  /** What the provider has noted of the plan, for when it is applied. */
  readonly tallyFile: string;
  /** Where Terraform runs, within `work`. */
  readonly directory: string;

  constructor(
    private readonly folder: string,
    workingDirectory: string,
  ) {
    this.settings = join(folder, 'settings');
    this.work = join(folder, 'work');
    this.socket = join(this.settings, SOCKET);
    this.planFile = join(this.work, 'plan');
    this.directory = join(STACK_FOLDER, workingDirectory);
    this.stateFile = join(this.work, this.directory, 'terraform.tfstate');
    this.tallyFile = join(this.work, this.directory, '.terraform', TALLY_FILE);
  }

  async create(files: Files, profile: { tenancy: string; user: string }): Promise<void> {
    await mkdir(this.folder, { mode: 0o700 });
    for (const [path, content] of files) await put(join(this.work, STACK_FOLDER, path), content);
    const settings = {
      ...profile,
      fingerprint: 'job',
      key_file: 'key.pem',
      endpoint: `http://${formatAddress(RELAY_ADDRESS)}`,
    };
    const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}\n`);
    await put(join(this.settings, 'config'), `[DEFAULT]\n${lines.join('')}`);
    await put(join(this.settings, 'key.pem'), await (sharedKey ??= blankKey()));
    // The sandbox has no `env` to find Node with, and an installed backend's own files are not executable.
    const starter = `#!${INSIDE.node}\nrequire('${INSIDE.provider}');\n`;
    for (const platform of PLATFORMS) {
      const name = `terraform-provider-${PROVIDER_NAME}_v${VERSION}`;
      await put(join(this.settings, 'mirror', PROVIDER_SOURCE, VERSION, platform, name), starter, 0o700);
    }
  }

  /** Returns Terraform's options for them. Values stay off the command line, which every user of the host can read. */
  async writeVariables(declared: readonly DeclaredVariable[], values: ReadonlyMap<string, string>): Promise<string[]> {
    const given = declared.filter(({ name }) => values.has(name));
    const plain = given.filter(({ isStructured }) => !isStructured).map(({ name }) => [name, values.get(name)]);
    const files = new Map([
      ['variables.tfvars.json', JSON.stringify(Object.fromEntries(plain))],
      ...given
        .filter(({ isStructured }) => isStructured)
        .map(({ name }, index) => [`variable-${index}.tfvars`, `${name} = ${values.get(name)?.trim()}\n`] as const),
    ]);
    for (const [name, content] of files) await put(join(this.settings, name), content);
    return [...files.keys()].map((name) => `-var-file=${INSIDE.settings}/${name}`);
  }

  restoreTally(content: Buffer): Promise<void> {
    return put(this.tallyFile, content);
  }

  /** For a file that the sandbox has written, which must not lead anywhere else. */
  async read(file: string): Promise<Buffer | undefined> {
    return readFile(file, { flag: constants.O_RDONLY | constants.O_NOFOLLOW }).catch((error: unknown) => {
      if (codeOf(error) !== 'ENOENT') throw error;
      return undefined;
    });
  }

  /** Whether the folder is on this machine, and the process that listened in it has died. */
  async isAbandoned(): Promise<boolean> {
    const stats = await lstat(this.folder).catch(() => undefined);
    if (!stats?.isDirectory() || stats.uid !== process.getuid?.()) return false;
    return new Promise((resolve) => {
      const probe = connect(this.socket, () => resolve(!probe.destroy()));
      probe.on('error', (error) => resolve(codeOf(error) === 'ECONNREFUSED'));
    });
  }

  remove(): Promise<void> {
    return rm(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
