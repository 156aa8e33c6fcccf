import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { dirname, join, posix } from 'node:path';
import { FINISH_VARIABLE, STACK_VARIABLE } from '../../../model/rollouts';
import { INSIDE } from './layout';

const NOBODY = '65534';
/** For each process: no core dump, 4 GB of memory, and files of 1 GB in blocks of 512 bytes. A lower limit stays. */
const LIMITS = '{ ulimit -c 0; ulimit -d 4194304; ulimit -f 2097152; } 2>/dev/null; exec "$@"';

export interface Programs {
  readonly bwrap: string;
  readonly terraform: string;
  /** The folder with this package's bundles. */
  readonly bundles: string;
  /** What Node needs in order to start. */
  readonly libraries: readonly string[];
}

/** The two folders of a job, on the host. */
export interface Mounts {
  readonly settings: string;
  readonly work: string;
}

export function nodeLibraries(): string[] {
  // Otherwise the report looks up the name of every open socket.
  Object.assign(process.report, { excludeNetwork: true });
  const { sharedObjects } = process.report.getReport() as { sharedObjects: string[] };
  return sharedObjects.filter((path) => /^\/.*\.so(\.[\d.]+)?$/.test(path));
}

function environment({ libraries }: Programs): Record<string, string> {
  return {
    PATH: dirname(INSIDE.node),
    HOME: '/tmp',
    LD_LIBRARY_PATH: [...new Set(libraries.map((library) => dirname(library)))].join(':'),
    OPCTL_CONFIG: `${INSIDE.settings}/config`,
    CHECKPOINT_DISABLE: '1',
    TF_IN_AUTOMATION: '1',
    TF_INPUT: '0',
    [FINISH_VARIABLE]: 'caller',
    // The backend puts the saved stack in its place.
    [STACK_VARIABLE]: 'job',
  };
}

/** No shell, no `/proc`, no `/etc`, and no network but a loopback of its own. */
function sandboxWords(programs: Programs, mounts: Mounts, directory: string): string[] {
  const { terraform, bundles, libraries } = programs;
  const readable = [
    [process.execPath, INSIDE.node],
    [terraform, INSIDE.terraform],
    [join(bundles, 'jobs', 'relay.js'), INSIDE.relay],
    [join(bundles, 'provider.js'), INSIDE.provider],
    [mounts.settings, INSIDE.settings],
    ...libraries.map((library) => [library, library]),
  ];
  return [
    ...['--unshare-all', '--unshare-user', '--uid', NOBODY, '--gid', NOBODY, '--cap-drop', 'ALL', '--hostname', 'job'],
    ...['--die-with-parent', '--new-session'],
    ...readable.flatMap((pair) => ['--ro-bind', ...pair]),
    // Debian's Node keeps parts of itself here.
    ...['--ro-bind-try', '/usr/share/nodejs', '/usr/share/nodejs'],
    ...['/dev/null', '/dev/urandom'].flatMap((device) => ['--dev-bind', device, device]),
    ...['--tmpfs', '/tmp', '--bind', mounts.work, INSIDE.work, '--remount-ro', '/'],
    ...['--chdir', posix.join(INSIDE.work, directory)],
    ...Object.entries(environment(programs)).flatMap((pair) => ['--setenv', ...pair]),
  ];
}

/** Starts Terraform in `directory` of the work folder. Input interrupts it, and killing the child kills all of it. */
export function startTerraform(
  programs: Programs,
  mounts: Mounts,
  directory: string,
  words: readonly string[],
): ChildProcessWithoutNullStreams {
  const command = [
    programs.bwrap,
    ...sandboxWords(programs, mounts, directory),
    '--',
    INSIDE.node,
    INSIDE.relay,
    ...words,
  ];
  // Detached, so that Ctrl-C on the backend does not kill Terraform before it has saved its state.
  const child = spawn('/bin/sh', ['-c', LIMITS, 'opctl-job', ...command], { env: {}, cwd: '/', detached: true });
  child.stdin.on('error', () => undefined);
  return child;
}
