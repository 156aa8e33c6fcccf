import type { Construct, IConstruct } from 'constructs';
import { addressOf } from '../../src/intent/address';
import type { Values } from '../../src/model/fields';
import type { Kind } from '../../src/model/kinds/kind';
import { OUR_RESOURCE_TYPE, TENANCY_VARIABLE } from '../../src/model/stacks/oci';
import { Token, TerraformStack, TerraformVariable, type TerraformMetaArguments } from '../cdktf';
import { pathOf, Section } from '../internal/address';
import { escapeTemplates } from '../internal/text';
import { OciLookup, OciProvider, OciResource } from './elements';
import { ociAttributes } from './translate';

const ID = '@oci';
const MOST_PLACES_SHOWN = 3;
const MISSING_KINDS: Record<string, string> = { operator_action: 'custom actions', node: 'nodes' };
/** Resource Manager fills in the variables of these names, and so does not ask for them. */
const PREFILLED = [TENANCY_VARIABLE, 'compartment_ocid', 'current_user_ocid'];

export interface OciSettings {
  /** Default: the variable `region`, which Resource Manager fills in. */
  readonly region?: string;
  /** The tenancy's OCID. Default: the variable `tenancy_ocid`, which Resource Manager fills in. */
  readonly tenancyId?: string;
  /** The profile in `~/.oci/config`. Default: the provider's own choice. */
  readonly profile?: string;
}

/** Makes the constructs of its stack synthesize Oracle's own resources. */
export class OciTarget extends Section {
  static of(member: IConstruct): OciTarget | undefined {
    return TerraformStack.of(member).node.tryFindChild(ID) as OciTarget | undefined;
  }

  readonly tenancyId: string;
  /** The stack's variables, as `schema.yaml` describes them. */
  readonly variables: Record<string, Values> = {};
  private readonly lacking = new Map<string, Set<string>>();

  constructor(stack: TerraformStack, { region, tenancyId, profile }: OciSettings = {}) {
    super(stack, ID);
    const hidden = { type: 'string', visible: false };
    this.tenancyId = tenancyId ?? this.variable(TENANCY_VARIABLE, 'The OCID of the tenancy.', hidden);
    new OciProvider(this, 'provider', {
      region: region ?? this.variable('region', 'The region of the machines.', { type: 'oci:identity:region:name' }),
      config_file_profile: escapeTemplates(profile),
    });
    this.node.addValidation({ validate: () => this.problems });
  }

  /** All that the stack asks for and Oracle's service lacks. */
  get problems(): string[] {
    return [...this.lacking].map(([what, [...places]]) => {
      const rest = places.length - MOST_PLACES_SHOWN;
      const shown = `${places.slice(0, MOST_PLACES_SHOWN).join(', ')}${rest > 0 ? ` and ${rest} more` : ''}`;
      return `Oracle's service has no ${what}: ${shown}`;
    });
  }

  /** Synthesis fails, once the whole stack has had its say. */
  lacks(scope: Construct, what: string): void {
    const place = scope.node.scopes.slice(scope.node.scopes.indexOf(TerraformStack.of(scope)) + 1);
    const names = place.map(({ node }) => node.id).filter((id) => !id.startsWith('@'));
    this.lacking.set(what, (this.lacking.get(what) ?? new Set<string>()).add(names.join('/')));
  }

  /** The OCID of a machine, which only its owner knows. */
  machineVariable(machine: Construct, name: string): string {
    const plain = `${addressOf(pathOf(machine))}_ocid`;
    const variable = PREFILLED.includes(plain) ? `${addressOf([...pathOf(machine), 'machine'])}_ocid` : plain;
    const title = Token.isUnresolved(name) ? machine.node.id : name;
    return this.variable(variable, `The OCID of the machine ${title}.`, {
      type: 'string',
      title,
      pattern: '^ocid1\\..+$',
    });
  }

  /** The OCID of a group or user that exists already. */
  lookUp(scope: Construct, plural: 'groups' | 'users', name: string): string {
    const attributes = { compartment_id: this.tenancyId, name: escapeTemplates(name) };
    const lookup = new OciLookup(scope, 'Lookup', `oci_identity_${plural}`, attributes);
    lookup.overrideLogicalId(addressOf(pathOf(scope)));
    return lookup.getStringAttribute(`${plural}[0].id`);
  }

  check(scope: Construct, kind: Kind, values: Values): void {
    const missing = MISSING_KINDS[kind.name];
    if (missing) this.lacks(scope, missing);
    if (values.resourceType === OUR_RESOURCE_TYPE) this.lacks(scope, `resource type ${OUR_RESOURCE_TYPE}`);
    for (const [name, { isOursOnly, written }] of Object.entries(kind.fields))
      if (isOursOnly && values[name]) this.lacks(scope, `setting ${written?.key ?? name}`);
  }

  resource(scope: Construct, id: string, kind: Kind, values: Values, meta: TerraformMetaArguments): OciResource {
    this.check(scope, kind, values);
    const attributes = escapeTemplates(ociAttributes(kind, values, () => this.tenancyId));
    // One that Oracle lacks only stands in until synthesis reports it.
    return new OciResource(scope, id, kind.oracleType ?? `oci_${kind.name}`, meta, attributes);
  }

  private variable(name: string, description: string, form: Values): string {
    const variable = new TerraformVariable(this, `variable ${name}`, { type: 'string', description });
    variable.overrideLogicalId(name);
    this.variables[name] = { ...form, description, required: true };
    return variable.stringValue;
  }
}
