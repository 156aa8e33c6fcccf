import { NullProvider } from '@cdktf/provider-null/lib/provider';
import { Resource as NullResource } from '@cdktf/provider-null/lib/resource';
import type { Construct } from 'constructs';
import { type Order, ORDER_VARIABLE } from '../../src/model/installation';
import { DataResource, Lazy, type TerraformResource } from '../cdktf';
import { packageFile } from '../package-files';
import { Section } from './address';
import { escapeTemplates } from './text';

export type StepResource = 'terraform_data' | 'null_resource';

/** Lasts while something is installed on a host. Creating it checks the host, and destroying it uninstalls. */
export const INSTALLATION = 'installation';
/** Is replaced with each change. Creating it installs or upgrades, and destroying it does nothing. */
export const RELEASE = 'release';

export interface Step {
  readonly order: Order;
  /** When this changes, the old installation is removed. */
  readonly identity: string;
  /** When this or the order changes, it is upgraded in place. */
  readonly revision: string;
}

/**
 * All installations of a stack, as instances of two resources. Terraform runs a destroy-time provisioner only while
 * its resource's block is still there, so with a block for each, deleting a construct would leave its agent running.
 */
export class Steps extends Section {
  private readonly steps = new Map<string, Step>();

  constructor(
    scope: Construct,
    type: StepResource,
    private readonly environment: Readonly<Record<string, string>>,
  ) {
    super(scope, '@steps');
    const release = {
      installation: `\${${type}.${INSTALLATION}[each.key].id}`,
      revision: '${each.value.revision}',
    };
    const identity = { identity: '${each.value.identity}' };
    const order = '${jsonencode(each.value.order)}';
    const installing = [this.provisioner('install', order)];
    const lasting = (kept: string): object[] => [
      // Terraform does not uninstall what failed this, so a mistyped host can simply be corrected.
      this.provisioner('check', order),
      this.provisioner('remove', kept, 'destroy'),
    ];
    if (type === 'null_resource') {
      new NullProvider(this, 'provider');
      // It has nothing that changes in place, so the settings, which removal does not need, are left out.
      const place = '${jsonencode(merge(each.value.order, { settings = {} }))}';
      const triggers = { ...identity, place };
      this.repeat(new NullResource(this, INSTALLATION, { triggers }), lasting('${self.triggers.place}'));
      this.repeat(new NullResource(this, RELEASE, { triggers: { ...release, order } }), installing);
    } else {
      const input = { order: '${each.value.order}' };
      const installation = new DataResource(this, INSTALLATION, { triggersReplace: identity, input });
      this.repeat(installation, lasting('${jsonencode(self.input.order)}'));
      this.repeat(new DataResource(this, RELEASE, { triggersReplace: { ...release, ...input } }), installing);
    }
  }

  /** Returns false if the key is taken. */
  add(key: string, step: Step): boolean {
    return !this.steps.has(key) && Boolean(this.steps.set(key, step));
  }

  private repeat(resource: TerraformResource, provisioners: readonly object[]): void {
    const produce = (): unknown => (this.steps.size > 0 ? escapeTemplates(Object.fromEntries(this.steps)) : '${{}}');
    resource.overrideLogicalId(resource.node.id);
    resource.addOverride('for_each', Lazy.anyValue({ produce }));
    resource.addOverride('provisioner', provisioners);
  }

  /** No shell is involved, so nothing needs quoting. */
  private provisioner(command: string, order: string, when?: 'destroy'): object {
    const interpreter = escapeTemplates([process.execPath, packageFile('dist', 'cli.js'), 'host']);
    const environment = { ...escapeTemplates(this.environment), [ORDER_VARIABLE]: order };
    return { 'local-exec': { interpreter, command, environment, ...(when && { when }) } };
  }
}
