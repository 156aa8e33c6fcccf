import type { IConstruct } from 'constructs';
import { type Candidate, MachineIndex } from '../../src/intent/selection';
import type { ResourceType } from '../../src/model/resource-types';
import type { ResourceSelector } from '../assignment';
import { Token } from '../cdktf';
import type { ICompartment } from '../compartment';
import type { IResource } from '../resource';
import { refuse, type TagProps } from './declare';
import { lineageOf } from './lineage';

interface Machines {
  readonly index: MachineIndex<IResource, ICompartment>;
  /** Those whose tags only Terraform knows. */
  readonly opaque: IResource[];
}

const machinesByApp = new WeakMap<IConstruct, Machines>();

function machinesOf({ node }: IConstruct): Machines {
  const machines = machinesByApp.get(node.root) ?? { index: new MachineIndex(), opaque: [] };
  machinesByApp.set(node.root, machines);
  return machines;
}

function holdsTokens({ tags = {}, definedTags = {} }: TagProps): boolean {
  const texts = [tags, definedTags].flatMap((map) => [map, ...Object.entries(map).flat()]);
  return texts.some((each) => Token.isUnresolved(each));
}

export function recordMachine(machine: IResource, { tags, definedTags }: TagProps): void {
  const { index, opaque } = machinesOf(machine);
  const candidate: Candidate<ICompartment> = { lineage: lineageOf(machine.compartment), tags, definedTags };
  index.add(machine, candidate);
  if ((tags || definedTags) && holdsTokens(candidate)) opaque.push(machine);
}

/** The machines that a selector finds now. Synthesis fails if it would find another later, which would go ungoverned. */
export function selectMachines(assignment: IConstruct, selector: ResourceSelector, type: ResourceType): IResource[] {
  const { index, opaque } = machinesOf(assignment);
  const { compartment, tags, definedTags } = selector;
  const isByTags = Object.keys({ ...tags, ...definedTags }).length > 0;
  if (!compartment && !isByTags) refuse(assignment, 'select: give a compartment, tags or definedTags');
  if (holdsTokens(selector)) refuse(assignment, 'select: its tags must be known at synthesis');
  const excepted = new Set(selector.except);
  const isWanted = (machine: IResource): boolean => machine.type === type && !excepted.has(machine);
  const criteria = { compartment: compartment?.isTenancy ? undefined : compartment, tags, definedTags };
  const find = (): IResource[] => index.select(criteria).filter(isWanted);
  const found = find();
  assignment.node.addValidation({
    validate() {
      const [late] = find().slice(found.length);
      if (late) return [`select: ${late.node.path} matches, but is declared after the assignment; declare it before`];
      const unknown = isByTags && opaque.find(isWanted);
      if (unknown) return [`select: the tags of ${unknown.node.path} are not known at synthesis`];
      return isByTags && found.length === 0 ? [`select: no machine of type ${type} has these tags`] : [];
    },
  });
  return found;
}
