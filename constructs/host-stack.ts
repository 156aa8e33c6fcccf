import type { Construct } from 'constructs';
import { configPath } from '../src/model/settings';
import type { AccessStackProps } from './access-stack';
import { HomeStack } from './home-stack';
import { type StepResource, Steps } from './internal/steps';

export interface HostStackProps extends AccessStackProps {
  /** What carries the provisioners. `null_resource` needs `hashicorp/null`. Default: `terraform_data`. */
  readonly stepResource?: StepResource;
}

/** A stack for `Backend` and `NodeAgent`. Keep it when the last of them goes: deploying it empty uninstalls them. */
export class HostStack extends HomeStack {
  constructor(scope: Construct, id: string, props: HostStackProps = {}) {
    const { configFile, profile, home, stepResource = 'terraform_data' } = props;
    super(scope, id, home, { config: configFile, profile });
    new Steps(this, stepResource, { OPCTL_CONFIG: configPath(configFile), ...(profile && { OPCTL_PROFILE: profile }) });
  }
}
