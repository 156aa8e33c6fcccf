import { Construct } from 'constructs';
import { type BackendSettings, backendUrl, type Target } from '../src/model/installation';
import { digestOfFiles, install, withAbsoluteFiles } from './internal/install';
import { packageFile } from './package-files';

export interface IBackend {
  /** Changes when nodes have to be told of another address or another CA. */
  readonly trustRevision: string;
}

export interface BackendProps extends BackendSettings {
  /** The machine to run it on. */
  readonly install: Target;
}

/** Runs the backend as a service, and writes its first profiles to the stack's config file. Removal keeps its data. */
export class Backend extends Construct implements IBackend {
  readonly trustRevision: string;

  constructor(scope: Construct, id: string, props: BackendProps) {
    super(scope, id);
    const { install: target, ...settings } = withAbsoluteFiles(props);
    const { tls, notifications } = settings;
    // A digest of the password for mail would let it be guessed from the state. The certificate stands for its key.
    const files = [tls?.certFile, tls?.caFile, notifications?.smtpCaFile, notifications?.webhookCaFile];
    install(this, 'backend', {
      order: { kind: 'backend', target, settings },
      // Not its host: a mistaken edit of that must not stop the one backend that has the data.
      identity: 'backend',
      revision: digestOfFiles(this, packageFile('dist', 'backend.js'), ...files),
    });
    this.trustRevision = `${backendUrl(target, settings)} ${tls ? digestOfFiles(this, tls.caFile) : 'own'}`;
  }
}
