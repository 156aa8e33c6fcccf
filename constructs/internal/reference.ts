import { Construct } from 'constructs';
import { FORMATS } from '../../src/model/formats';
import { Token } from '../cdktf';
import { refuse } from './declare';

/** A construct that stands for an object which this stack does not manage. */
export function reference<const Attributes extends { readonly id: string }>(
  scope: Construct,
  id: string,
  attributes: Attributes | ((construct: Construct) => Attributes),
): Construct & Attributes {
  const construct = new Construct(scope, id);
  const known = typeof attributes === 'function' ? attributes(construct) : attributes;
  const problem = Token.isUnresolved(known.id) ? undefined : FORMATS.ocid.problem(known.id);
  return problem ? refuse(construct, problem) : Object.assign(construct, known);
}
