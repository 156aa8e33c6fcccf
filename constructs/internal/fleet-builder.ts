import type { Construct } from 'constructs';
import type { Moves } from '../../src/manifest/moves';
import type { SectionName } from '../../src/manifest/sections';
import type { Sections } from '../../src/manifest/types';
import { attributesOf, type Builder, type LinkedEntry } from '../../src/manifest/walker';
import { Assignment } from '../assignment';
import { Compartment } from '../compartment';
import { Group, type IGroup } from '../group';
import { LogGroup } from '../log-group';
import { Node } from '../node';
import { OperatorAction } from '../operator-action';
import { OperatorControl } from '../operator-control';
import { Policy } from '../policy';
import { Resource } from '../resource';
import { type IUser, User } from '../user';
import { pathOf, Section } from './address';
import { CompartmentNames } from './compartment-names';
import { recordMove } from './moves';
import { reference } from './reference';
import { asPlainText } from './text';

const CLASSES: Record<SectionName, new (scope: Construct, id: string, props: never) => Construct> = {
  compartments: Compartment,
  users: User,
  groups: Group,
  logGroups: LogGroup,
  resources: Resource,
  actions: OperatorAction,
  controls: OperatorControl,
  assignments: Assignment,
  policies: Policy,
  nodes: Node,
};

/** The estate that a manifest is one file of. */
export interface Surroundings {
  readonly sections: Sections;
  readonly moves: Moves;
  /** The OCID of another stack's entry. */
  idOf(section: SectionName, key: string): string;
}

/** Makes a construct of each entry, below a `Fleet`. */
export class FleetBuilder implements Builder<Construct> {
  constructor(
    private readonly fleet: Construct,
    own: Sections,
    private readonly estate: Surroundings,
  ) {
    for (const [key, { name = key, id }] of Object.entries(estate.sections.compartments))
      if (!id && !(key in own.compartments)) CompartmentNames.of(fleet).add(name);
  }

  tenancy(): Construct {
    return Compartment.tenancy(this.fleet);
  }

  declare(entry: LinkedEntry): Construct {
    return this.make(entry, (scope, id) => new CLASSES[entry.section](scope, id, asPlainText(entry.props) as never));
  }

  existing(entry: LinkedEntry, ocid?: string): Construct {
    const { fromId } = entry.section === 'groups' ? Group : entry.section === 'users' ? User : Compartment;
    return this.make(entry, (scope, id) => (ocid ? fromId(scope, id, ocid) : Group.fromName(scope, id, entry.key)));
  }

  foreign(entry: LinkedEntry): Construct {
    const attributes = { ...asPlainText(attributesOf(entry)), id: this.estate.idOf(entry.section, entry.key) };
    return this.make(entry, (scope, id) => reference(scope, id, attributes));
  }

  addMember(group: Construct, user: Construct): void {
    (group as IGroup).addMember(user as IUser);
  }

  private make({ section, key }: LinkedEntry, create: (scope: Construct, id: string) => Construct): Construct {
    const scope = this.fleet.node.tryFindChild(section) ?? new Section(this.fleet, section);
    const construct = create(scope, encodeURIComponent(key));
    for (const former of this.estate.moves.historyOf(section, key)?.keys.toReversed() ?? [])
      recordMove(construct, { path: [...pathOf(this.fleet), encodeURIComponent(former)] });
    return construct;
  }
}
