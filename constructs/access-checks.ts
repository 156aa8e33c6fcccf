import type { IConstruct } from 'constructs';
import { UserError } from '../src/model/errors';
import { notOneOf, printable } from '../src/model/text';
import { RULE_NAMES } from '../src/review/checks/packs';
import { Annotations, Aspects, type IAspect, TerraformStack } from './cdktf';
import type { ICompartment } from './compartment';
import { findingsIn, peersOf } from './internal/app-checks';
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
 * Add it to each stack, since CDKTF does not run the aspects of an app. It sees the app's other stacks too.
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
    const peers = peersOf(stack);
    if (!peers.includes(stack)) return;
    // The aspects of later stacks have not run yet, and their suppressions count too.
    const checked = new Set<string>();
    for (const peer of peers) {
      const added = Aspects.of(peer).all.filter((aspect) => aspect instanceof AccessChecks);
      for (const checks of peer === stack ? [...added, this] : added) {
        checks.writeSettings(peer);
        checked.add(peer.node.path);
      }
    }
    const byPath = new Map(stack.node.findAll().map((construct) => [construct.node.path, construct]));
    for (const { rule, severity, message, place, suppressedBecause } of findingsIn(peers, stack)) {
      const { file: home = stack.node.path, address = '' } = place;
      const isOwn = home === stack.node.path;
      // Another stack reports its own findings. If it has no checks, its errors must still stop the synthesis.
      if (!isOwn && (checked.has(home) || severity !== 'error' || suppressedBecause !== undefined)) continue;
      const annotations = Annotations.of(byPath.get(address) ?? stack);
      const text = printable(`${isOwn ? '' : `${address}: `}${message} [${rule}]`);
      if (suppressedBecause !== undefined) annotations.addInfo(`${text}; suppressed: ${printable(suppressedBecause)}`);
      else if (severity === 'error') annotations.addError(text);
      else annotations.addWarning(text);
    }
  }

  private writeSettings(stack: TerraformStack): void {
    const { regulated = [], suppress = [] } = this.props;
    const names = regulated.map((each) =>
      typeof each === 'string' ? each : each.isTenancy ? 'tenancy' : (each.name ?? each.id),
    );
    addCheckSettings(stack, names, suppress);
  }
}
