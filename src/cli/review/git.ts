import { spawnSync } from 'node:child_process';
import { posix } from 'node:path';
import { decodeText } from '../../model/encoding';
import { codeOf, UserError } from '../../model/errors';
import { quote } from '../../model/text';

const LARGEST_LISTING = 64 * 1024 * 1024;
const LINK_MODE = '120000';

interface Entry {
  readonly id: string;
  readonly type: string;
  readonly size: number;
}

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
  /** What listings have shown, by the path from the top. */
  private readonly entries = new Map<string, Entry>();
  private prefix?: string;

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
    const listing = git(['ls-tree', '--full-tree', '-z', '--long', this.stat(folder)?.id ?? ''], '', LARGEST_LISTING);
    return [...String(listing).matchAll(/(\d+) (\w+) (\w+) +(\S+)\t([^\0]+)\0/g)].map((entry) => {
      const [, mode, type = '', id = '', size, name = ''] = entry;
      // This saves a process for each file. Only git can say where a link leads.
      if (mode !== LINK_MODE)
        this.entries.set(posix.join(this.fromTop(folder), name), { id, type, size: Number(size) });
      return name;
    });
  }

  read(path: string, limit: number, limitInWords: string): string {
    const [found, name] = [this.stat(path), `${this.name}:${path}`];
    if (found?.type !== 'blob')
      throw new UserError(`cannot read ${name}: ${found ? 'it is a folder' : 'there is no such file'}`);
    if (found.size > limit) throw new UserError(`cannot read ${name}: it is over ${limitInWords}`);
    return decodeText(git(['cat-file', 'blob', found.id], '', limit + 1) ?? Buffer.alloc(0), name);
  }

  private fromTop(path: string): string {
    const isRelative = /^\.\.?(\/|$)/.test(path);
    const prefix = isRelative ? (this.prefix ??= String(git(['rev-parse', '--show-prefix'])).trim()) : '';
    return posix.join(prefix, path).replace(/^\.\/?$|\/$/, '');
  }

  /** What the revision only points to is refused, or a folder would pass for whole without it. */
  private stat(path: string): Entry | undefined {
    const refuse = (why: string): never => {
      throw new UserError(`cannot read ${this.name}:${path}: ${why}`);
    };
    const listed = this.entries.get(this.fromTop(path));
    if (listed) return listed.type === 'commit' ? refuse('it is a submodule') : listed;
    if (/[\n\r]/.test(path)) return undefined;
    const answer = String(
      git(['cat-file', '--batch-check', '--follow-symlinks'], `${this.tree}:${this.fromTop(path)}\n`),
    );
    if (/^symlink \d+\n/.test(answer)) refuse('it leads out of the repository');
    const [, id, type = '', size] = /^([0-9a-f]+) (blob|tree) (\d+)\n$/.exec(answer) ?? [];
    return id ? { id, type, size: Number(size) } : undefined;
  }
}
