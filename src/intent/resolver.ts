import type { Values } from '../model/fields';
import type { Kind } from '../model/kinds/kind';
import type { AddressPart } from './address';

/** An object as others refer to it. Its id is a token in a construct, and a pending id in a review. */
export interface Reference {
  readonly id: string;
  /** Absent where only the backend knows it. */
  readonly name?: string;
}

export interface CompartmentReference extends Reference {
  readonly isTenancy?: boolean;
}

/** One object of the API that a construct or an entry stands for. */
export interface LoweredObject {
  readonly kind: Kind;
  /** Its fields. Defined tags are flat, by `NAMESPACE.KEY`. */
  readonly values: Values;
  /** What its Terraform address is made of. */
  readonly address: readonly AddressPart[];
  /** Which of its owner's objects it is, unless it is the main one: a name, or the member or machine that it is for. */
  readonly part?: 'Key' | 'Log' | Reference;
  /** For what others must move away from before it can go. By default Terraform would delete it first. */
  readonly outlivesDependents?: true;
}

/** Gives lowered objects their ids. Constructs make Terraform resources of them, and a review makes declarations. */
export interface Resolver<Declared extends { readonly id: string }> {
  /** The construct or the entry that is being lowered. */
  readonly owner: object;
  tenancy(): CompartmentReference;
  declare(object: LoweredObject): Declared;
}
