import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isIP } from 'node:net';
import { join } from 'node:path';
import { readTextFile } from '../client/files';
import { readTlsPair } from '../client/tls-files';
import { UserError } from '../model/errors';
import { FORMATS } from '../model/formats';
import type { TlsFiles } from '../model/installation';
import type { Files } from './protocol';
import type { Host } from './target';

function bundlesIn(folder: string): string[] {
  const forJobs = readdirSync(join(folder, 'jobs'), { recursive: true, encoding: 'utf8' }).map(
    (file) => `jobs/${file}`,
  );
  return ['backend.js', 'provider.js', ...forJobs.filter((file) => statSync(join(folder, file)).isFile()).sort()];
}

/** The backend's bundle, those that its jobs need, and SQLite's native library where the bundle looks for it. */
export function backendPrograms(host: Host, platform: string): Files {
  const name = `@libsql/${platform}`;
  const ours = createRequire(join(host.bundles, 'cli.js'));
  const libsql = createRequire(ours.resolve('libsql'));
  const { optionalDependencies } = libsql('./package.json') as { optionalDependencies: Record<string, string> };
  const wanted = optionalDependencies[name];
  if (!wanted) throw host.fault(`the backend's database has no build for ${platform}`);
  const isInstalled = (): boolean => {
    try {
      return (libsql(`${name}/package.json`) as { version: string }).version === wanted;
    } catch {
      return false;
    }
  };
  if (!isInstalled()) {
    throw host.fault(
      `it is ${platform}, and this machine lacks the database's build for that; ` +
        `"npm install --no-save --force ${name}@${wanted}" adds it`,
    );
  }
  return {
    ...Object.fromEntries(
      bundlesIn(host.bundles).map((file) => [file, readFileSync(join(host.bundles, file), 'base64')]),
    ),
    [`node_modules/${name}/index.node`]: readFileSync(libsql.resolve(name), 'base64'),
  };
}

/** Finds here what would otherwise show only once the running backend had been stopped. */
export function readTls(
  { certFile, keyFile, caFile }: TlsFiles,
  host: string,
): { cert: string; key: string; ca?: string } {
  const { pair, leaf } = readTlsPair(certFile, keyFile);
  if (!(isIP(host) ? leaf.checkIP(host) : leaf.checkHost(host)))
    throw new UserError(`${certFile} is not for ${host}, but for ${leaf.subjectAltName ?? leaf.subject}; set url`);
  if (Date.parse(leaf.validTo) < Date.now()) throw new UserError(`${certFile} expired on ${leaf.validTo}`);
  if (!caFile) return pair;
  const ca = readTextFile(caFile, 'the CA file');
  const problem = FORMATS.certificates.problem(ca);
  if (problem) throw new UserError(`${caFile} ${problem}`);
  return { ...pair, ca: FORMATS.certificates.canonical(ca) };
}
