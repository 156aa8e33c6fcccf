import { existsSync } from 'node:fs';
import { statePath } from '../../../constructs/home-stack';
import { PLATFORM_STACK, PlatformStack } from '../../../stacks/platform';
import { loadProfile } from '../../client/profile';
import { runningBackend } from '../../local/backend-record';
import { hasDatabase, homeConfig, prepareHome } from '../../local/home';
import { isLoopback } from '../../model/network';
import { configPath } from '../../model/settings';
import type { CommonOptions } from '../output';
import { type StateOptions, StateStore } from '../stacks/state-store';

/** Whether the profile is that of a local backend which the platform stack runs, and which has stopped. */
function isStopped(options: CommonOptions, home: string): boolean {
  const isManaged =
    configPath(options.config) === homeConfig(home) && hasDatabase(home) && existsSync(statePath(home, PLATFORM_STACK));
  return isManaged && !runningBackend(home) && isLoopback(loadProfile(options).endpoint.hostname);
}

/** Restarts the local backend if it has stopped. With `mayCreate`, it makes one where no backend is configured. */
export async function ensureLocalBackend(home: string, options: StateOptions, mayCreate: boolean): Promise<void> {
  // A config file that was named but is missing is an error: a CI job must not "succeed" against a throw-away backend.
  const isUnconfigured = !options.config && configPath() === homeConfig(home) && !existsSync(homeConfig(home));
  if (isUnconfigured ? !mayCreate : !isStopped(options, home)) return;
  console.error('Starting the local backend…');
  await new StateStore(prepareHome(home), options, { isReadOnly: false, isLocal: true }).withStack(
    PLATFORM_STACK,
    'hidden',
    (app) => new PlatformStack(app, home),
    async (terraform) => {
      await terraform.plan();
      await terraform.apply();
    },
  );
  console.error(`The backend is listening on ${runningBackend(home)?.url}; "opctl backend stop" stops it.`);
}
