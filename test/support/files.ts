import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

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

/** A self-signed certificate for an address, made by OpenSSL. */
export function makeCertificate(address = '127.0.0.1') {
  const folder = scratch();
  const [certFile, keyFile] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const options = `-x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:${address}`;
  execFileSync('openssl', ['req', ...options.split(' '), '-out', certFile, '-keyout', keyFile], { stdio: 'ignore' });
  return { certFile, keyFile, cert: readFileSync(certFile, 'utf8'), key: readFileSync(keyFile, 'utf8') };
}
