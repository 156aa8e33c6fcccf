import { spawnSync } from 'node:child_process';
import { posix } from 'node:path';
import { decodeText } from '../../model/encoding';
import { codeOf, UserError } from '../../model/errors';
import { quote } from '../../model/text';

function git(words: readonly string[], input = '', maxBuffer = 1024 * 1024): Buffer | undefined {
  const { stdout, stderr, status, error } = spawnSync('git', words, { input, maxBuffer });
  if (codeOf(error) === 'ENOENT') throw new UserError('install git to read REV:PATH');
  // Any other status is an answer of "no".
  if (status === 128)
    throw new UserError(
      `git: ${
        String(stderr)
          .trim()
          .replace(/^fatal: /, '')
          .split('\n')[0]
      }`,
    );
  if (error) throw error;
  return status === 0 ? stdout : undefined;
}

/** What git prints, or nothing if it is not there or has no answer. */
export function askGit(...words: string[]): string | undefined {
  try {
    return git(words)?.toString().trim();
  } catch {
    return undefined;
  }
}

/** The files of one revision. Paths are from the top of the repository, or from here if they start with `./` or `../`. */
export class Revision {
  private readonly tree: string;

  /** Without a name, the index. */
  constructor(readonly name: string) {
    const tree =
      name &&
      git(['rev-parse', '--verify', '--quiet', '--end-of-options', `${name}^{tree}`])
        ?.toString()
        .trim();
    if (tree === undefined)
      throw new UserError(`git knows no revision ${quote(name)}; a shallow clone may have to fetch it`);
    this.tree = tree;
  }

  typeOf(path: string): 'file' | 'folder' | undefined {
    const type = this.stat(path)?.type;
    return type === undefined ? undefined : type === 'tree' ? 'folder' : 'file';
  }

  list(folder: string): string[] {
    const names = git(['ls-tree', '--full-tree', '-z', '--name-only', this.stat(folder)?.id ?? '']);
    return String(names).split('\0').filter(Boolean);
  }

  read(path: string, limit: number, limitInWords: string): string {
    const [found, name] = [this.stat(path), `${this.name}:${path}`];
    if (found?.type !== 'blob')
      throw new UserError(`cannot read ${name}: ${found ? 'it is a folder' : 'there is no such file'}`);
    if (found.size > limit) throw new UserError(`cannot read ${name}: it is over ${limitInWords}`);
    return decodeText(git(['cat-file', 'blob', found.id], '', limit + 1) ?? Buffer.alloc(0), name);
  }

  private stat(path: string): { id: string; type: string; size: number } | undefined {
    if (/[\n\r]/.test(path)) return undefined;
    const prefix = /^\.\.?(\/|$)/.test(path) ? String(git(['rev-parse', '--show-prefix'])).trim() : '';
    const fromTop = posix.join(prefix, path).replace(/^\.\/?$|\/$/, '');
    const answer = git(['cat-file', '--batch-check', '--follow-symlinks'], `${this.tree}:${fromTop}\n`);
    const [, id, type = '', size] = /^([0-9a-f]+) (blob|tree) (\d+)\n$/.exec(String(answer)) ?? [];
    return id ? { id, type, size: Number(size) } : undefined;
  }
}
