import { closeSync, lstatSync, openSync, readlinkSync, type Stats } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { isWithin, REPLACED_PATHS } from '../../model/nodes/places';

const O_PATH = 0x200000;
const MOST_LINKS = 16;

function statOf(path: string): Stats | undefined {
  try {
    return lstatSync(path);
  } catch {
    return undefined;
  }
}

function isRootsAlone(stats?: Stats): boolean {
  return stats?.uid === 0 && (stats.mode & 0o022) === 0;
}

/**
 * Where a permitted path really is. A link on the way is followed only if nobody but root can have put it there:
 * operators write to some of these folders, and could aim a link at `/etc` for the next cage to mount.
 */
export function locate(path: string, linksLeft = MOST_LINKS): string | undefined {
  const steps = path.split('/').filter(Boolean);
  let [reached, isSteady] = ['/', true];
  for (const [index, step] of steps.entries()) {
    const next = join(reached, step);
    const stats = statOf(next);
    if (!stats) return undefined;
    if (stats.isSymbolicLink()) {
      if (!isSteady || linksLeft === 0) return undefined;
      return locate(resolve(dirname(next), readlinkSync(next), ...steps.slice(index + 1)), linksLeft - 1);
    }
    isSteady &&= isRootsAlone(stats);
    reached = next;
  }
  return reached;
}

/** Opens what is at a located path, unless a link has taken the place of any part of it since. */
export function pin(path: string): number | undefined {
  let descriptor: number;
  try {
    descriptor = openSync(path, O_PATH);
  } catch {
    return undefined;
  }
  if (readlinkSync(`/proc/self/fd/${descriptor}`) === path) return descriptor;
  closeSync(descriptor);
  return undefined;
}

export interface Share {
  readonly path: string;
  readonly isWritable: boolean;
}

/** What of the host a sandbox sees. */
export interface View {
  /** Outer folders first. */
  readonly shares: readonly Share[];
  /** For permitted paths that are links on the host: the real path, then the permitted one. */
  readonly links: readonly (readonly [string, string])[];
  readonly hidden: readonly string[];
}

/** `always` is what the sandbox shows in any case, and may hold something that must be hidden. */
export function viewOf(
  wanted: { readonly readable: readonly string[]; readonly writable: readonly string[] },
  secrets: readonly string[],
  always: readonly string[] = [],
): View {
  const asked = [
    ...wanted.writable.map((path) => ({ named: path, isWritable: true })),
    ...wanted.readable.map((path) => ({ named: path, isWritable: false })),
  ];
  const found = asked.flatMap(({ named, isWritable }) => {
    const path = locate(named);
    const isBarred = !path || path === '/' || path === '/tmp';
    return isBarred || [...REPLACED_PATHS, ...secrets].some((folder) => isWithin(path, folder))
      ? []
      : [{ named, path, isWritable }];
  });
  const shares: Share[] = [];
  for (const { path, isWritable } of found.sort((first, second) => first.path.length - second.path.length)) {
    const isCovered = shares.some((outer) => isWithin(path, outer.path) && (outer.isWritable || !isWritable));
    if (!isCovered && (isWritable || !always.some((folder) => isWithin(path, folder))))
      shares.push({ path, isWritable });
  }
  const shown = [...always, ...shares.map(({ path }) => path)];
  const isShown = (path: string): boolean => shown.some((folder) => isWithin(path, folder));
  const linked = found.filter(({ named }) => !isShown(named));
  const outermost = linked.filter(
    ({ named }) => !linked.some((other) => other.named !== named && isWithin(named, other.named)),
  );
  const hidden = [...secrets, '/sys/fs/cgroup'].filter((path) => isShown(path) && statOf(path));
  return {
    shares,
    links: [...new Map(outermost.map(({ named, path }) => [named, [path, named] as const])).values()],
    hidden: hidden.filter((path) => !hidden.some((outer) => outer !== path && isWithin(path, outer))),
  };
}
