import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PROVIDER_NAME, PROVIDER_SOURCE, VERSION } from '../src/model/release';
import { packageFile } from './package-files';

/** The provider is JavaScript, so the same files serve every platform. */
const PLATFORMS = ['linux_amd64', 'linux_arm64', 'darwin_amd64', 'darwin_arm64'];

/** The folder, inside a configuration's own, in which Terraform looks for providers by itself. */
export const LOCAL_MIRROR = join('terraform.d', 'plugins');

/** In the order of their names, which the checksum depends on. */
function providerFiles(): [name: string, content: Buffer][] {
  return [
    // Without this, a "type": "module" in any folder above would make Node refuse the executable.
    ['package.json', Buffer.from('{ "type": "commonjs" }\n')],
    [`terraform-provider-${PROVIDER_NAME}_v${VERSION}`, readFileSync(packageFile('dist', 'provider.js'))],
  ];
}

function sha256(content: string | Buffer, encoding: 'hex' | 'base64'): string {
  return createHash('sha256').update(content).digest(encoding);
}

/** Writes a Terraform filesystem mirror that holds the provider, and returns its checksum for a lock file. */
export function installProvider(mirror: string): string {
  const files = providerFiles();
  for (const platform of PLATFORMS) {
    const folder = join(mirror, PROVIDER_SOURCE, VERSION, platform);
    mkdirSync(folder, { recursive: true });
    for (const [name, content] of files) {
      // A Terraform that is starting the old file must not see half of the new one.
      const draft = join(mirror, `.${randomUUID()}`);
      writeFileSync(draft, content, { mode: name === 'package.json' ? 0o644 : 0o755 });
      renameSync(draft, join(folder, name));
    }
  }
  return `h1:${sha256(files.map(([name, content]) => `${sha256(content, 'hex')}  ${name}\n`).join(''), 'base64')}`;
}

/** Without a matching entry, `cdktf deploy` asks a registry for the provider. Other providers' entries are kept. */
export function lockProvider(folder: string, checksum: string): void {
  const file = join(folder, '.terraform.lock.hcl');
  const heading = `provider "${PROVIDER_SOURCE}" {`;
  const others = (existsSync(file) ? readFileSync(file, 'utf8') : '').replace(
    new RegExp(`${heading.replace('{', '\\{')}[^}]*}\\s*`),
    '',
  );
  const entry = [
    heading,
    `  version     = "${VERSION}"`,
    `  constraints = "${VERSION}"`,
    `  hashes      = ["${checksum}"]`,
    '}',
    '',
  ];
  writeFileSync(file, others + entry.join('\n'));
}
