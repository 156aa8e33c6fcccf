import { createPublicKey } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { Client } from '../../client/client';
import { download, saveDownload } from '../../client/download';
import { loadProfile } from '../../client/profile';
import { codeOf, messageOf, UserError } from '../../model/errors';
import { EVIDENCE_KEYS_PATH, type ListedKey, visitPath } from '../../model/evidence/api';
import { type Pins, readFingerprint, type Role, ROLES, sha256Fingerprint } from '../../model/evidence/keys';
import { type Verdict, verifyEvidence } from '../../model/evidence/verify';
import { quote } from '../../model/text';
import { describeVerdict } from '../evidence-text';
import { type CommonOptions, print, table } from '../output';
import { findVisit } from './report';

export type PinFlags = Readonly<Partial<Record<`${Role}Key`, string[]>>>;

const EXIT_CODES = { complete: 0, invalid: 1, incomplete: 2 } as const;

/** An empty value is an error too: it is what an unset shell variable gives, and must not switch the pin off. */
function pinned(role: Role, text: string): string {
  const fingerprint = readFingerprint(text);
  if (fingerprint) return fingerprint;
  throw new UserError(`--${role}-key: ${quote(text)} is not a fingerprint as "opctl evidence keys" prints them`);
}

function pinsOf(flags: PinFlags): Pins {
  const of = (role: Role): string[] | undefined =>
    flags[`${role}Key`]?.flatMap((list) => list.split(',').map((text) => pinned(role, text)));
  return Object.fromEntries(ROLES.map((role) => [role, of(role)]));
}

async function verifyFile(file: string, pins?: Pins): Promise<Verdict> {
  try {
    return await verifyEvidence(createReadStream(file), pins);
  } catch (error) {
    if (!/^E[A-Z]+$/.test(codeOf(error) ?? '')) throw error;
    throw new UserError(
      `cannot read ${file}: ${codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error)}`,
    );
  }
}

export async function verify(options: CommonOptions & PinFlags, file: string): Promise<void> {
  const verdict = await verifyFile(file, pinsOf(options));
  print(options, verdict, describeVerdict(file, verdict));
  process.exitCode = EXIT_CODES[verdict.verdict];
}

/** Checks the file at once, while a missing record can still be looked for. It is kept whatever the verdict. */
export async function exportFile(options: CommonOptions & { readonly out: string }, nameOrId: string): Promise<void> {
  const { out: file } = options;
  const { client, id } = await findVisit(options, nameOrId);
  const answer = await download(client.profile, { path: visitPath(id, 'evidence'), ending: /\n\{"type":"end",.*}\n$/ });
  const bytes = await saveDownload(file, answer);
  const verdict = await verifyFile(file);
  print(options, { file, bytes, ...verdict }, `Wrote ${file}`, describeVerdict(file, verdict));
  if (verdict.verdict === 'invalid') process.exitCode = EXIT_CODES.invalid;
}

export async function keys(options: CommonOptions): Promise<void> {
  const client = new Client(loadProfile(options));
  const { user: owner, privateKey } = client.profile;
  const listed: ListedKey[] = [
    ...(await client.list<ListedKey>(EVIDENCE_KEYS_PATH, { sortBy: 'displayName' })),
    { role: 'approver', fingerprint: sha256Fingerprint(createPublicKey(privateKey)), owner, isCurrent: true },
  ];
  const rows = listed.map(({ role, fingerprint, owner, resourceName, isCurrent }) => {
    const whose = { backend: 'this backend', approver: 'this profile', node: `${owner} of ${resourceName}` }[role];
    return [role, fingerprint, isCurrent ? whose : `${whose} (no longer in use)`];
  });
  print(options, listed, table([['ROLE', 'FINGERPRINT', 'OWNER'], ...rows]));
}
