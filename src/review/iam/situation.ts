import { CompartmentTree } from '../../model/compartment-tree';
import type { DefinedTags } from '../../model/fields';
import { SERVICE_PRINCIPAL_TYPE } from '../../model/resource-types';
import type { Permission } from '../../policy/permissions';
import type { AccessQuestion } from '../../policy/request';
import { compileVariable } from '../../policy/variables';
import { type Compartment, type Entity, lineageOf } from '../estate/estate';
import type { Actor } from './actors';
import type { Unknown } from './formula';

/** Takes the place of a name or an OCID that is not known. */
const HIDDEN = '\0';
export const USER_NAME = 'request.user.name';

/** What is acted on. */
export interface Target {
  readonly compartment: Compartment;
  /** Those of one object. Without them, the target is any object in the compartment. */
  readonly definedTags?: DefinedTags;
}

/** One question for IAM, but for the time and whatever else is left open. */
export interface Situation {
  readonly actor: Actor;
  readonly permission: Permission;
  readonly target: Target;
  /** Absent for any operation. Where it is given, the target has no variables of its own. */
  readonly operation?: string;
}

/** A variable's values: those that are known, and those that are not. */
export interface Binding {
  readonly known: readonly string[];
  readonly unknowns: readonly Unknown[];
}

const trees = new WeakMap<Compartment, CompartmentTree>();

const isNamed = ({ name, id, ocid }: Entity): boolean => name !== ocid && !(name === id && id.startsWith('ocid1.'));

/** The compartments that a condition can see from one of them. */
export function treeAround(compartment: Compartment): CompartmentTree {
  const known = trees.get(compartment);
  if (known) return known;
  const nodes = lineageOf(compartment).map(({ id, parent, name, definedTags }) => {
    return { id, parentId: parent?.id, name, definedTags };
  });
  const tree = new CompartmentTree(nodes.at(-1) ?? compartment, nodes.slice(0, -1));
  trees.set(compartment, tree);
  return tree;
}

export function questionOf({ actor, permission, target, operation = HIDDEN }: Situation, time = 0): AccessQuestion {
  const { user, groups, sort } = actor;
  const principal =
    sort === 'service'
      ? { type: SERVICE_PRINCIPAL_TYPE, id: SERVICE_PRINCIPAL_TYPE, groups: [] }
      : {
          type: 'user',
          id: user?.ocid ?? HIDDEN,
          name: user && isNamed(user) ? user.name : HIDDEN,
          groups: groups.map(({ ocid = HIDDEN, name, definedTags }) => ({ id: ocid, name, definedTags })),
        };
  const { compartment, definedTags } = target;
  return {
    principal,
    permission,
    operation,
    time: new Date(time),
    target: { compartmentId: compartment.id, definedTags },
  };
}

function hidden(what: string): Unknown {
  return { name: what, doubt: `${what} is not known offline` };
}

export function groupOcid({ name }: Entity): Unknown {
  return hidden(`the OCID of the group ${name.toLowerCase()}`);
}

function unknownsOf(variable: string, { actor, target, operation }: Situation): Unknown[] {
  const { user, groups, sort } = actor;
  const { compartment } = target;
  const tagsOf = (holders: readonly Entity[]): Unknown[] =>
    holders.filter(({ isForeign }) => isForeign).map(({ name }) => hidden(`${variable} of ${name.toLowerCase()}`));
  const open = [{ name: variable }];
  switch (variable) {
    case 'request.operation':
      return operation ? [] : open;
    case USER_NAME:
      return sort === 'service' || (user && isNamed(user)) ? [] : open;
    case 'request.user.id':
    case 'request.principal.id':
      return sort === 'service' || user?.ocid ? [] : [hidden("the user's OCID")];
    case 'request.groups.id':
      return sort === 'stranger' ? open : groups.filter(({ ocid }) => !ocid).map(groupOcid);
    case 'request.principal.compartment.id':
      return lineageOf(compartment).at(-1)?.ocid ? [] : [hidden("the tenancy's OCID")];
    case 'target.compartment.id':
      return compartment.ocid ? [] : [hidden(`the OCID of ${compartment.path.toLowerCase()}`)];
    case 'target.compartment.name':
      return isNamed(compartment) ? [] : [{ name: `the name of ${compartment.path.toLowerCase()}` }];
  }
  if (variable.startsWith('request.principal.group.tag.')) return sort === 'stranger' ? open : tagsOf(groups);
  if (variable.startsWith('target.resource.compartment.tag.')) return tagsOf(lineageOf(compartment));
  if (variable.startsWith('target.resource.tag.')) return target.definedTags ? [] : open;
  if (/^request\.(region|permission|user\.mfatotpverified|principal\.(type|compartment\.tag\..*))$/.test(variable))
    return [];
  if (operation) return [];
  // A policy can hold both allowing and denying statements.
  return variable === 'target.policy.type' ? [...open, { name: `${variable}, again` }] : open;
}

/** The known values come from the authorizer's own lookup. */
export function bind(variable: string, situation: Situation): Binding {
  const unknowns = unknownsOf(variable, situation);
  if (unknowns.length > 0 && /compartment\.(id|name)$/.test(variable)) return { known: [], unknowns };
  const values = compileVariable(variable)(questionOf(situation), treeAround(situation.target.compartment));
  return { known: values.filter((value) => value !== HIDDEN), unknowns };
}
