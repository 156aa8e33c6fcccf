import { createHash, randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { Construct } from 'constructs';
import { DataResource } from '../constructs/cdktf';
import { HomeStack } from '../constructs/home-stack';
import { escapeTemplates } from '../constructs/internal/text';
import { packageFile } from '../constructs/package-files';
import { runningBackend } from '../src/local/backend-record';
import { deliveryEnvironment } from '../src/local/delivery-variables';
import { parseAddress } from '../src/model/network';
import { listenAddress } from '../src/model/settings';

export const PLATFORM_STACK = 'platform';

/** Runs the backend on this machine, with its embedded database in `home`. */
export class PlatformStack extends HomeStack {
  constructor(scope: Construct, home: string) {
    super(scope, PLATFORM_STACK, home);
    const cli = packageFile('dist', 'cli.js');
    const listen = listenAddress();
    parseAddress(listen);
    // While the backend runs, its id is the one in the state and nothing changes. Once it has stopped, a new id
    // makes Terraform start it again.
    const launchId = runningBackend(home)?.launchId ?? randomUUID();
    // No shell is involved, so no path needs quoting.
    const interpreter = escapeTemplates([process.execPath, cli, 'backend']);
    // The password for mail is not among these: it reaches the backend through Terraform's own environment.
    const delivery = escapeTemplates(deliveryEnvironment());
    const backend = new DataResource(this, 'local-backend', {
      triggersReplace: {
        launchId,
        listen,
        ...delivery,
        build: createHash('sha256').update(readFileSync(cli)).digest('hex'),
      },
    });
    const environment = escapeTemplates({ OPCTL_HOME: home });
    backend.addOverride('provisioner', [
      {
        'local-exec': {
          interpreter,
          command: 'start',
          environment: { ...environment, ...delivery, OPCTL_LISTEN: listen, OPCTL_LAUNCH_ID: launchId },
        },
      },
      { 'local-exec': { interpreter, command: 'stop', environment, when: 'destroy' } },
    ]);
  }
}
