import { Construct } from 'constructs';
import { lowerObject } from '../src/intent/lower';
import { POLICY } from '../src/model/kinds';
import { OUR_IAM_TYPES } from '../src/model/stacks/oci';
import { orFault, parseStatement } from '../src/policy/parse';
import { type Statement, StatementError } from '../src/policy/syntax';
import { Token } from './cdktf';
import { Compartment, type ICompartment } from './compartment';
import { refuse, type TagProps } from './internal/declare';
import { resolverOf } from './internal/resolver';
import { dependOnLabels } from './internal/stack-state';
import { countStatements } from './internal/statement-limit';
import { OciTarget } from './oci/target';

export interface PolicyProps extends TagProps {
  /** Statements in Oracle's policy language. */
  readonly statements: readonly string[];
  /** Unique in the tenancy. Default: the construct's id. */
  readonly name?: string;
  /** Where it is attached. It can reach that compartment and those below. Default: the tenancy. */
  readonly compartment?: ICompartment;
  /** Default: none. */
  readonly description?: string;
}

/** Statements name things in plain text, from which Terraform cannot tell that they must exist first. */
function labelsIn(statement: Statement): string[] {
  if (statement.kind === 'define') return [];
  const { location, subject } = statement;
  const compartments = location.kind === 'path' ? location.path : [];
  const groups =
    subject.kind === 'group' ? subject.members.flatMap((member) => ('name' in member ? member.name : [])) : [];
  return [...compartments.map((name) => `compartment ${name}`), ...groups.map((name) => `group ${name}`)];
}

function ourTypeIn(statement: Statement): string | undefined {
  const type = statement.kind === 'access' && 'type' in statement.access ? statement.access.type : '';
  return OUR_IAM_TYPES.includes(type) ? type : undefined;
}

/** IAM statements, checked at synthesis and applied after the compartments and groups that they name. */
export class Policy extends Construct {
  /** Its OCID. */
  readonly id: string;

  constructor(scope: Construct, id: string, props: PolicyProps) {
    super(scope, id);
    const { name = id, compartment = Compartment.tenancy(this) } = props;
    const binding = lowerObject(resolverOf(this), POLICY, { ...props, name });
    countStatements(this, compartment, () => props.statements.length);
    const labels = props.statements.flatMap((text, index) => {
      const statement = orFault(() => parseStatement(text));
      if (!(statement instanceof StatementError)) {
        const type = ourTypeIn(statement);
        if (type) OciTarget.of(this)?.lacks(this, `IAM type ${type}`);
        return labelsIn(statement);
      }
      return Token.isUnresolved(text) || Token.isUnresolved([text])
        ? []
        : refuse(this, `statements[${index}]: ${statement.message}`);
    });
    dependOnLabels(binding, () => labels);
    this.id = binding.id;
  }
}
