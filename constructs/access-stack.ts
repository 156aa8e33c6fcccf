import type { Construct } from 'constructs';
import { configPath } from '../src/model/settings';
import { type StackTarget, TARGETS } from '../src/model/stacks/package';
import { notOneOf } from '../src/model/text';
import { OpctlProvider } from './bindings/generated';
import { HomeStack } from './home-stack';
import { refuse } from './internal/declare';
import { type RolloutProps, setRollout } from './internal/rollout';
import { escapeTemplates } from './internal/text';
import { type OciSettings, OciTarget } from './oci/target';

export interface AccessStackProps {
  /** The config file that holds the profile. Default: `OPCTL_CONFIG`, or `config` in `OPCTL_HOME`. */
  readonly configFile?: string;
  /** Default: `OPCTL_PROFILE`, or `DEFAULT`. */
  readonly profile?: string;
  /** Where Terraform's state is kept, unless the stack is given a backend. Default: `OPCTL_HOME`, or `./.opctl`. */
  readonly home?: string;
}

export type { RolloutProps };

export interface DeployProps {
  /** Default: a digest of the stack's objects, and those of the app's stacks that it refers to or that refer to it. */
  readonly rollout?: RolloutProps;
}

export interface TargetProps {
  /** `oci` synthesizes Oracle's own resources, for Oracle's service. Default: `opctl`. */
  readonly target?: StackTarget;
  /** For the target `oci`. Default: variables, as Resource Manager expects. */
  readonly oci?: OciSettings;
}

/** A stack with the provider set up, ready for this library's constructs. */
export class AccessStack extends HomeStack {
  constructor(scope: Construct, id: string, props: AccessStackProps & TargetProps & DeployProps = {}) {
    const { configFile, profile, home, target = 'opctl', oci } = props;
    super(scope, id, home, { config: configFile, profile });
    if (!TARGETS.includes(target)) refuse(this, `target: ${notOneOf(target, TARGETS)}`);
    if (oci && target !== 'oci') refuse(this, "oci: is only for target: 'oci'");
    if (props.rollout) setRollout(this, props.rollout);
    if (target === 'oci') new OciTarget(this, oci);
    // Terraform runs in the stack's own folder, where a relative path would mean something else.
    else new OpctlProvider(this, '@provider', escapeTemplates({ configFile: configPath(configFile), profile }));
  }
}
