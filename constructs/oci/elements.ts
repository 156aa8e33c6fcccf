import type { Construct } from 'constructs';
import type { Values } from '../../src/model/fields';
import { OCI_PROVIDER_SOURCE } from '../../src/model/stacks/package';
import { BoundDataSource, BoundResource } from '../bindings/base';
import { type TerraformMetaArguments, TerraformProvider } from '../cdktf';

const METADATA = { providerName: 'oci' };

export class OciResource extends BoundResource {
  constructor(scope: Construct, id: string, type: string, meta: TerraformMetaArguments, attributes: Values) {
    super(scope, id, type, meta, attributes, METADATA);
  }

  get id(): string {
    return this.getStringAttribute('id');
  }

  get name(): string {
    return this.getStringAttribute('name');
  }
}

export class OciLookup extends BoundDataSource {
  constructor(scope: Construct, id: string, type: string, attributes: Values) {
    super(scope, id, type, {}, attributes, METADATA);
  }
}

export class OciProvider extends TerraformProvider {
  constructor(
    scope: Construct,
    id: string,
    private readonly attributes: Values,
  ) {
    super(scope, id, {
      terraformResourceType: METADATA.providerName,
      terraformGeneratorMetadata: METADATA,
      terraformProviderSource: OCI_PROVIDER_SOURCE,
    });
  }

  protected override synthesizeAttributes(): Values {
    return { ...this.attributes };
  }
}
