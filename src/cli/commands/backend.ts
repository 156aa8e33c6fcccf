import { randomUUID } from 'node:crypto';
import { packageFile } from '../../../constructs/package-files';
import { startInBackground, stopInBackground } from '../../local/backend-process';
import { runningBackend } from '../../local/backend-record';
import { homeDirectory, listenAddress } from '../../model/settings';
import { type CommonOptions, print } from '../output';

type Options = Pick<CommonOptions, 'format'>;

export function status(options: Options): void {
  const { url, pid } = runningBackend(homeDirectory()) ?? {};
  print(options, { isRunning: url !== undefined, url, pid }, url ? `listening on ${url}` : 'No backend is running.');
}

export async function start(options: Options): Promise<void> {
  const launchId = process.env.OPCTL_LAUNCH_ID ?? randomUUID();
  await startInBackground({
    home: homeDirectory(),
    listen: listenAddress(),
    launchId,
    cli: packageFile('dist', 'cli.js'),
  });
  status(options);
}

export async function stop(options: Options): Promise<void> {
  const home = homeDirectory();
  const stopped = await stopInBackground(home);
  const other = runningBackend(home);
  const idle = other
    ? `The backend on ${other.url} was started with "opctl serve", so it is left running.`
    : 'No backend is running.';
  print(
    options,
    { isRunning: other !== undefined },
    stopped ? `Stopped the backend. Its data stays in ${home}.` : idle,
  );
}
