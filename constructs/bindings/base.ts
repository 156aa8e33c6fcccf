import { join } from 'node:path';
import type { Construct } from 'constructs';
import { PROVIDER_NAME, PROVIDER_SOURCE, VERSION } from '../../src/model/release';
import {
  addCustomSynthesis,
  App,
  type ISynthesisSession,
  TerraformDataSource,
  type TerraformMetaArguments,
  TerraformProvider,
  type TerraformProviderGeneratorMetadata,
  TerraformResource,
} from '../cdktf';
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

  protected override synthesizeAttributes(): Attributes {
    return { ...this.attributes };
  }
}
