import { cageOf } from '../actions';
import { type Action, type Cage, type Layer, LAYERS } from '../actions/action';
import { derivedOcid } from '../ocid';

/** An action as it was defined when a request named it, with everything that it inherits. */
export interface FixedAction {
  readonly name: string;
  readonly level: Action['level'];
  readonly cages: Readonly<Partial<Record<Layer, Cage>>>;
}

/** What a request asks for. Its OCID is the SHA-256 of this as JSON text, so a signed approval covers all of it. */
export interface RequestContent {
  readonly format: 1;
  readonly resourceId: string;
  readonly containerDatabases: readonly string[];
  readonly actions: readonly FixedAction[];
  readonly durationSeconds: number;
  readonly start: string | null;
  readonly reason: string;
  readonly severity: string;
  /** SHA-256 of the nonce, a space and the SSH key. The key itself would let customers follow an operator around. */
  readonly operatorKeyDigest: string;
  readonly nonce: string;
  /** Set on a validation's test request, whose SSH key is empty. So approving one can let no person in. */
  readonly validationId?: string;
}

export function fixAction(action: Action): FixedAction {
  const cages = LAYERS.map((layer) => [layer, cageOf(action, layer)] as const).filter(([, cage]) => cage);
  return { name: action.name, level: action.level, cages: Object.fromEntries(cages) };
}

export function requestOcid(contentText: string): string {
  return derivedOcid('opctlaccessrequest', contentText);
}
