import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { packageFile } from '../../../constructs/package-files';
import { STARTER_MANIFEST } from '../../model/settings';
import { type CommonOptions, print } from '../output';
import { askGit } from '../review/git';

const GITLAB_FILE = '.gitlab-ci.yml';
const WORKFLOWS = {
  github: { '.github/workflows/opctl.yml': 'github-workflow.yml' },
  gitlab: { [GITLAB_FILE]: 'gitlab-ci.yml' },
  none: {},
};

export interface InitFlags {
  readonly ci?: keyof typeof WORKFLOWS;
  readonly branch?: string;
}

function usesGitLab(): boolean {
  return existsSync(GITLAB_FILE) || /^[^/]*(\/\/)?[^/]*gitlab/.test(askGit('remote', 'get-url', 'origin') ?? '');
}

function defaultBranch(): string {
  return askGit('symbolic-ref', '--quiet', '--short', 'refs/remotes/origin/HEAD')?.replace(/^origin\//, '') ?? 'main';
}

export function init(options: InitFlags & CommonOptions): void {
  const { ci = usesGitLab() ? 'gitlab' : 'github', branch = defaultBranch() } = options;
  const written: string[] = [];
  const kept: string[] = [];
  for (const [file, template] of Object.entries({ [STARTER_MANIFEST]: 'fleet.yaml', ...WORKFLOWS[ci] })) {
    if (existsSync(file)) {
      kept.push(file);
      continue;
    }
    const text = readFileSync(packageFile('templates', template), 'utf8');
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(
      file,
      text.replace("branches: ['main']", () => `branches: ['${branch.replaceAll("'", "''")}']`),
      { flag: 'wx' },
    );
    written.push(file);
  }
  print(
    options,
    { written, kept },
    ...written.map((file) => `Wrote ${file}`),
    ...kept.map((file) => `Kept ${file}, which exists already`),
    ...(kept.includes(GITLAB_FILE)
      ? [`The jobs to add to it are in ${packageFile('templates', 'gitlab-ci.yml')}`]
      : []),
    `Next: edit ${STARTER_MANIFEST}, then run "opctl deploy ${STARTER_MANIFEST}".`,
  );
}
