import { join } from 'node:path';
import type { Construct } from 'constructs';
import { PROVIDER_NAME, PROVIDER_SOURCE, VERSION } from '../../src/model/release';
import {
  addCustomSynthesis,
  App,
  type ISynthesisSession,
  Lazy,
  TerraformDataSource,
  type TerraformMetaArguments,
  TerraformProvider,
  type TerraformProviderGeneratorMetadata,
  TerraformResource,
} from '../cdktf';
import { forgetRevision, rolloutArguments } from '../internal/rollout';
import { escapeTemplates } from '../internal/text';
import { installProvider, LOCAL_MIRROR, lockProvider } from '../provider-mirror';

type Attributes = Record<string, unknown>;

const terraformGeneratorMetadata = { providerName: PROVIDER_NAME, providerVersion: VERSION };

export class BoundResource extends TerraformResource {
  constructor(
    scope: Construct,
    id: string,
    type: string,
    meta: TerraformMetaArguments,
    private readonly attributes: Attributes,
    provider: TerraformProviderGeneratorMetadata = terraformGeneratorMetadata,
  ) {
    super(scope, id, { ...meta, terraformResourceType: type, terraformGeneratorMetadata: provider });
  }

  protected override synthesizeAttributes(): Attributes {
    return { ...this.attributes };
  }
}

export class BoundDataSource extends TerraformDataSource {
  constructor(
    scope: Construct,
    id: string,
    type: string,
    meta: TerraformMetaArguments,
    private readonly attributes: Attributes,
    provider: TerraformProviderGeneratorMetadata = terraformGeneratorMetadata,
  ) {
    super(scope, id, { ...meta, terraformResourceType: type, terraformGeneratorMetadata: provider });
  }

  protected override synthesizeAttributes(): Attributes {
    return { ...this.attributes };
  }
}

export interface Aliased {
  /** Tells this provider from others in the stack. Default: none. */
  readonly alias?: string;
}

/** At synthesis it puts the provider and its lock entry in the stack's folder, so that deploying needs no registry. */
export class BoundProvider extends TerraformProvider {
  constructor(
    scope: Construct,
    id: string,
    private readonly aliasName: string | undefined,
    private readonly attributes: Attributes,
  ) {
    super(scope, id, {
      terraformResourceType: PROVIDER_NAME,
      terraformGeneratorMetadata,
      terraformProviderSource: PROVIDER_SOURCE,
    });
    this.node.addValidation({
      validate: () => (App.of(this).hclOutput ? ['cdktf-opctl synthesizes JSON only; leave out --hcl'] : []),
    });
    addCustomSynthesis(this, {
      onSynthesize: ({ outdir, manifest }: ISynthesisSession) => {
        const folder = join(outdir, manifest.forStack(this.cdktfStack).workingDirectory);
        lockProvider(folder, installProvider(join(folder, LOCAL_MIRROR)));
      },
    });
  }

  override get alias(): string | undefined {
    return this.aliasName;
  }

  /** Each aliased provider is a process of its own, which could not tell when the whole stack has been applied. */
  protected override synthesizeAttributes(): Attributes {
    if (this.aliasName) return { ...this.attributes };
    const stack = this.cdktfStack;
    let filled: Attributes | undefined;
    const lazy = (name: string): unknown =>
      Lazy.anyValue({
        produce({ preparing }) {
          // References between stacks are still being found.
          if (preparing) return forgetRevision(stack);
          return (filled ??= escapeTemplates(rolloutArguments(stack)))[name];
        },
      });
    return {
      ...this.attributes,
      stack: this.attributes.stack ?? escapeTemplates(stack.node.id),
      revision: this.attributes.revision ?? lazy('revision'),
      peers: this.attributes.peers ?? lazy('peers'),
      resource_count: this.attributes.resource_count ?? lazy('resource_count'),
    };
  }
}
