import type { Construct } from 'constructs';
import { configPath } from '../src/model/settings';
import { OpctlProvider } from './bindings/generated';
import { HomeStack } from './home-stack';
import { escapeTemplates } from './internal/text';

export interface AccessStackProps {
  /** The config file that holds the profile. Default: `OPCTL_CONFIG`, or `config` in `OPCTL_HOME`. */
  readonly configFile?: string;
  /** Default: `OPCTL_PROFILE`, or `DEFAULT`. */
  readonly profile?: string;
  /** Where Terraform's state is kept, unless the stack is given a backend. Default: `OPCTL_HOME`, or `./.opctl`. */
  readonly home?: string;
}

/** A stack with the provider set up, ready for this library's constructs. */
export class AccessStack extends HomeStack {
  constructor(scope: Construct, id: string, { configFile, profile, home }: AccessStackProps = {}) {
    super(scope, id, home);
    // Terraform runs in the stack's own folder, where a relative path would mean something else.
    new OpctlProvider(this, '@provider', escapeTemplates({ configFile: configPath(configFile), profile }));
  }
}
