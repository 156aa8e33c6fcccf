import type { Construct } from 'constructs';
import { Backend, HostStack, type HostStackProps, type Manifest } from '../constructs';
import { asPlainText } from '../constructs/internal/text';

export const BACKEND_STACK = 'backend';

/** Installs a manifest's backend. It is a stack of its own, because the provider needs the profiles that it writes. */
export class BackendStack extends HostStack {
  constructor(scope: Construct, id: string, entry: Manifest['backend'], props: HostStackProps) {
    super(scope, id, props);
    if (entry) new Backend(this, 'backend', asPlainText(entry));
  }
}
