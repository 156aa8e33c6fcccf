import { parseKey } from 'sshpk';
import { invalid } from '../http/errors';

const ONE_KEY = /^(ssh-ed25519|ssh-rsa|ecdsa-sha2-nistp(?:256|384|521))[ \t]+([A-Za-z0-9+/]+={0,2})(?:[ \t][^\r\n]*)?$/;
const SMALLEST_RSA_BITS = 2048;

export const SSH_KEY = {
  type: 'string',
  mode: 'required',
  maxLength: 16_384,
  description: 'One public key, as in an OpenSSH `.pub` file.',
} as const;

/** The key alone, as `TYPE BASE64`. Its comment would name the operator, and options would instruct sshd. */
export function readSshKey(text: string): string {
  const [, type, encoded] = ONE_KEY.exec(text.trim()) ?? [];
  const refusal = (why: string): Error => invalid(['sshPublicKey'], why);
  if (!type) throw refusal('must be one Ed25519, ECDSA or RSA public key, as in an OpenSSH .pub file, without options');
  let key;
  try {
    key = parseKey(`${type} ${encoded}`, 'ssh');
  } catch {
    throw refusal('is damaged: it does not decode to a key of its type');
  }
  if (key.type === 'rsa' && key.size < SMALLEST_RSA_BITS)
    throw refusal(`has ${key.size} bits; an RSA key needs ${SMALLEST_RSA_BITS}`);
  return key.toString('ssh').split(' ').slice(0, 2).join(' ');
}
