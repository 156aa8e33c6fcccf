import { mkdirSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import * as asn1 from 'asn1js';
import ipaddr from 'ipaddr.js';
import { extension, selfSign, subjectAltName } from '../../src/provider/protocol/certificate';

export const ROOT = join(__dirname, '..', '..');
export const FLEET = join(ROOT, 'examples', 'fleet.yaml');

const folders = [];
const cleanUps = [];

afterAll(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** Runs at the end of the test file, before its scratch folders go. */
export function afterFile(cleanUp) {
  cleanUps.push(cleanUp);
}

export function scratch(prefix = 'opctl-test-') {
  folders.push(mkdtempSync(join(tmpdir(), prefix)));
  return folders.at(-1);
}

export function write(folder, name, content) {
  const file = join(folder, name);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content);
  return file;
}

export function filesIn(folder) {
  return readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((file) => statSync(file, { throwIfNoEntry: false })?.isFile());
}

export const modeOf = (file) => statSync(file).mode & 0o777;

const IP_ADDRESS_TAG = 7;
const BASIC_CONSTRAINTS = '2.5.29.19';

/** A self-signed certificate for an address, which is also its own authority. */
export function makeCertificate(address = '127.0.0.1') {
  const { certificatePem: cert, privateKeyPem: key } = selfSign('test', [
    subjectAltName(IP_ADDRESS_TAG, Buffer.from(ipaddr.parse(address).toByteArray())),
    extension(BASIC_CONSTRAINTS, new asn1.Sequence({ value: [new asn1.Boolean({ value: true })] })),
  ]);
  const folder = scratch();
  const keyFile = join(folder, 'key.pem');
  writeFileSync(keyFile, key, { mode: 0o600 });
  return { certFile: write(folder, 'cert.pem', cert), keyFile, cert, key };
}
