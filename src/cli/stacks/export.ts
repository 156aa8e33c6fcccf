import { createHash } from 'node:crypto';
import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { exportManifest } from '../../../stacks/export';
import { loadManifest } from '../../manifest/load';
import { UserError } from '../../model/errors';
import type { StackTarget } from '../../model/stacks/package';
import { loneStackName } from '../../model/stack-name';
import { type CommonOptions, print } from '../output';

export interface ExportFlags extends CommonOptions {
  readonly out: string;
  readonly target: StackTarget;
  readonly stack?: string;
}

export function zipManifest(file: string, stack: string | undefined, target: StackTarget): Buffer {
  const manifest = loadManifest(file);
  const zip = exportManifest(manifest, loneStackName(file, manifest.stack, stack), target);
  if (manifest.backend || Object.values(manifest.nodes).some(({ install }) => install))
    console.error('The stack installs nothing on hosts; "opctl deploy" and "opctl host" do that.');
  return zip;
}

export function exportStack(options: ExportFlags, file: string): void {
  const { out, target, stack } = options;
  const zip = zipManifest(file, stack, target);
  const [source, existing] = [statSync(file), statSync(out, { throwIfNoEntry: false })];
  if (existing?.ino === source.ino && existing.dev === source.dev)
    throw new UserError(`--out would overwrite the manifest ${file}`);
  mkdirSync(dirname(out), { recursive: true });
  writeFileSync(out, zip);
  const sha256 = createHash('sha256').update(zip).digest('hex');
  print(
    options,
    { file: out, target, sizeInBytes: zip.length, sha256 },
    `Wrote ${out} for ${target}, with the SHA-256 ${sha256}`,
  );
}
