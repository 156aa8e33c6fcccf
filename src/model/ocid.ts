import { createHash, randomBytes } from 'node:crypto';

const OCID = /^ocid1\.[a-z0-9_-]+\.[a-z0-9]+\.[a-z0-9_-]*(\.[a-z0-9_-]*)?\.[a-z0-9_-]+$/;

export function isOcid(text: string): boolean {
  return text.length <= 255 && OCID.test(text);
}

export function newOcid(type: string): string {
  return `ocid1.${type}.oc1..${randomBytes(20).toString('hex')}`;
}

/** An id that is the same on every backend, because it is a hash of what it names. */
export function derivedOcid(type: string, content: string): string {
  return `ocid1.${type}.oc1..${createHash('sha256').update(content).digest('hex')}`;
}
