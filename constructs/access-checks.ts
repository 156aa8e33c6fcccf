import type { IConstruct } from 'constructs';
import { UserError } from '../src/model/errors';
import { notOneOf, printable } from '../src/model/text';
import { RULE_NAMES } from '../src/review/checks/packs';
import { runChecks } from '../src/review/checks/run';
import { readStack } from '../src/review/sources/stack';
import { Annotations, type IAspect, TerraformStack } from './cdktf';
import type { ICompartment } from './compartment';
import { addCheckSettings, type CheckSuppression } from './internal/check-settings';

export type { CheckSuppression };

export interface AccessChecksProps {
  /** Where the stricter checks apply, with all below: compartments, or their names or paths. Default: nowhere. */
  readonly regulated?: readonly (ICompartment | string)[];
  /** Findings that are accepted. Every review of the stack lists them. Default: none. */
  readonly suppress?: readonly CheckSuppression[];
}

/**
 * Runs the checks of `opctl check` at synthesis: `Aspects.of(stack).add(new AccessChecks())`.
 * Add it to each stack, since CDKTF does not run the aspects of an app.
 * Each finding is an annotation of its construct, and an error stops the synthesis.
 */
export class AccessChecks implements IAspect {
  constructor(private readonly props: AccessChecksProps = {}) {
    for (const { rule, reason, for: names } of props.suppress ?? []) {
      if (!RULE_NAMES.includes(rule)) throw new UserError(`AccessChecks: ${notOneOf(rule, RULE_NAMES)}`);
      if (!reason?.trim()) throw new UserError(`AccessChecks: the suppression of ${rule} needs a reason`);
      if (names?.length === 0)
        throw new UserError(`AccessChecks: "for" must not be empty; to suppress all of ${rule}, leave it out`);
    }
  }

  visit(stack: IConstruct): void {
    if (!TerraformStack.isStack(stack)) return;
    const { regulated = [], suppress = [] } = this.props;
    const isOurs = (config: { resource?: object }): boolean =>
      Object.keys(config.resource ?? {}).some((type) => /^(opctl|oci)_/.test(type));
    if (!isOurs(stack.toTerraform() as object)) return;
    const own = regulated.filter(
      (each) => typeof each === 'string' || each.isTenancy || !each.name || TerraformStack.of(each) === stack,
    );
    const names = own.map((each) =>
      typeof each === 'string' ? each : each.isTenancy ? 'tenancy' : (each.name ?? each.id),
    );
    addCheckSettings(stack, names, suppress);

    const byPath = new Map(stack.node.findAll().map((construct) => [construct.node.path, construct]));
    const description = readStack(stack.toTerraform() as Record<string, unknown>);
    for (const { rule, severity, message, place, suppressedBecause } of runChecks(description, new Date())) {
      const annotations = Annotations.of(byPath.get(place.address ?? '') ?? stack);
      const text = printable(`${message} [${rule}]`);
      if (suppressedBecause !== undefined) annotations.addInfo(`${text}; suppressed: ${printable(suppressedBecause)}`);
      else if (severity === 'error') annotations.addError(text);
      else annotations.addWarning(text);
    }
  }
}
