import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { packageFile } from '../../../constructs/package-files';
import { type CommonOptions, print } from '../output';

const MANIFEST = 'fleet.yaml';
const TEMPLATES = { [MANIFEST]: 'fleet.yaml', '.github/workflows/opctl.yml': 'github-workflow.yml' };

export function init(options: CommonOptions): void {
  const written: string[] = [];
  const kept: string[] = [];
  for (const [file, template] of Object.entries(TEMPLATES)) {
    if (existsSync(file)) {
      kept.push(file);
      continue;
    }
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, readFileSync(packageFile('templates', template)), { flag: 'wx' });
    written.push(file);
  }
  print(
    options,
    { written, kept },
    ...written.map((file) => `Wrote ${file}`),
    ...kept.map((file) => `Kept ${file}, which exists already`),
    `Next: edit ${MANIFEST}, then run "opctl deploy ${MANIFEST}".`,
  );
}
