import type { Construct } from 'constructs';
import type { Manifest, Section as Entries, Sections } from '../src/manifest/types';
import { type BuiltInActionName, findAction } from '../src/model/actions';
import { ADMINISTRATORS, USE_IAM_POLICY } from '../src/model/governance';
import { Assignment } from './assignment';
import { Compartment, type ICompartment } from './compartment';
import { Group, type IGroup } from './group';
import { Section } from './internal/address';
import { applySettings } from './internal/manifest-settings';
import { asPlainText } from './internal/text';
import { type ILogGroup, LogGroup } from './log-group';
import { type INode, Node } from './node';
import { OciTarget } from './oci/target';
import { type IOperatorAction, OperatorAction } from './operator-action';
import { type IOperatorControl, OperatorControl } from './operator-control';
import { Policy } from './policy';
import { type IResource, Resource } from './resource';
import { SyslogForwarding } from './syslog-forwarding';
import { type IUser, User } from './user';

export interface FleetProps {
  /** From `loadManifest` or `parseManifest`. */
  readonly manifest: Manifest;
}

type Maker<Entry, Made> = (scope: Construct, id: string, entry: Entry) => Made;

/**
 * Everything that a manifest declares, as the same constructs that one would write by hand and with the same
 * Terraform addresses. Its methods return them by name, for use beside constructs of your own.
 */
export class Fleet extends Section {
  private readonly manifest: Manifest;

  constructor(scope: Construct, id: string, { manifest }: FleetProps) {
    super(scope, id);
    this.manifest = manifest;
    if (manifest.backend) OciTarget.of(this)?.lacks(this, 'backend to install');
    const makers: Record<keyof Sections, (name: string) => unknown> = {
      compartments: this.compartment,
      users: this.user,
      groups: this.group,
      logGroups: this.logGroup,
      resources: this.resource,
      actions: this.action,
      controls: this.control,
      assignments: this.assignment,
      policies: this.policy,
      nodes: this.machine,
    };
    for (const [section, make] of Object.entries(makers)) {
      for (const name of Object.keys(manifest[section as keyof Sections])) make.call(this, name);
    }
    applySettings(this, manifest);
  }

  /** Without a name, the tenancy. */
  compartment(name?: string): ICompartment {
    if (name === undefined) return Compartment.tenancy(this);
    return this.entry('compartments', name, (scope, id, { parent, id: ocid, ...entry }) => {
      if (ocid) return Compartment.fromId(scope, id, ocid);
      return new Compartment(scope, id, {
        name,
        ...asPlainText(entry),
        parent: parent === undefined ? undefined : this.compartment(parent),
      });
    });
  }

  user(name: string): IUser {
    return this.entry('users', name, (scope, id, { publicKeyFile, id: ocid, ...entry }) => {
      if (ocid) return User.fromId(scope, id, ocid);
      return new User(scope, id, {
        ...asPlainText(entry),
        name,
        publicKey: this.manifest.files.get(publicKeyFile ?? ''),
      });
    });
  }

  group(name: string): IGroup {
    return this.entry('groups', name, (scope, id, { members = [], id: ocid, ...entry }) => {
      const group = ocid
        ? Group.fromId(scope, id, ocid)
        : name === ADMINISTRATORS
          ? Group.fromName(scope, id, name)
          : new Group(scope, id, { ...asPlainText(entry), name });
      for (const member of members) group.addMember(this.user(member));
      return group;
    });
  }

  logGroup(name: string): ILogGroup {
    return this.entry('logGroups', name, (scope, id, entry) => {
      return new LogGroup(scope, id, {
        ...asPlainText({ name, ...entry }),
        compartment: this.compartment(entry.compartment),
      });
    });
  }

  resource(name: string): IResource {
    return this.entry('resources', name, (scope, id, { id: existingId, ...entry }) => {
      return new Resource(scope, id, {
        ...asPlainText({ name, ...entry }),
        existingId,
        compartment: this.compartment(entry.compartment),
      });
    });
  }

  /** The names of actions ignore case. */
  action(name: string): IOperatorAction {
    const key = Object.keys(this.manifest.actions).find((each) => each.toLowerCase() === name.toLowerCase()) ?? name;
    return this.entry('actions', key, (scope, id, entry) => new OperatorAction(scope, id, asPlainText(entry)));
  }

  control(name: string): IOperatorControl {
    return this.entry(
      'controls',
      name,
      (scope, id, { preApproved = 'none', approverGroups = [], approvers = [], log, ...entry }) => {
        return new OperatorControl(scope, id, {
          ...asPlainText({ name, ...entry }),
          compartment: this.compartment(entry.compartment),
          preApproved:
            preApproved === 'all' ? preApproved : this.actionsNamed(preApproved === 'none' ? [] : preApproved),
          approverGroups: approverGroups.includes(USE_IAM_POLICY)
            ? USE_IAM_POLICY
            : approverGroups.map((group) => this.group(group)),
          approvers: approvers.map((user) => this.user(user)),
          log: log && { ...log, group: this.logGroup(log.group) },
        });
      },
    );
  }

  assignment(name: string): Assignment {
    return this.entry('assignments', name, (scope, id, { control, resources, syslog, ...entry }) => {
      const caCertificate = this.manifest.files.get(syslog?.caFile ?? '');
      return new Assignment(scope, id, {
        ...asPlainText(entry),
        control: this.control(control),
        resources: resources.map((resource) => this.resource(resource)),
        syslog: syslog && new SyslogForwarding(this.section('syslog'), id, { ...syslog, caCertificate }),
      });
    });
  }

  policy(name: string): Policy {
    return this.entry('policies', name, (scope, id, entry) => {
      return new Policy(scope, id, { ...asPlainText(entry), name, compartment: this.compartment(entry.compartment) });
    });
  }

  /** An entry of `nodes`; every construct has a `node` already. It is registered here, and installed by a `NodeAgent`. */
  machine(name: string): INode {
    return this.entry('nodes', name, (scope, id, { resource, layer, description }) => {
      return new Node(scope, id, { ...asPlainText({ description }), name, layer, resource: this.resource(resource) });
    });
  }

  private actionsNamed(names: readonly string[]): (BuiltInActionName | IOperatorAction)[] {
    return names.map((name) => (findAction(name)?.name as BuiltInActionName | undefined) ?? this.action(name));
  }

  private section(name: string): Construct {
    return this.node.tryFindChild(name) ?? new Section(this, name);
  }

  /** Makes an entry's construct when it is first asked for, so that the order of entries does not matter. */
  private entry<Name extends keyof Sections, Made extends Construct>(
    section: Name,
    name: string,
    make: Maker<Sections[Name][string], Made>,
  ): Made {
    const scope = this.section(section);
    const id = encodeURIComponent(name);
    const entries = this.manifest[section] as Entries<Sections[Name][string]>;
    const entry =
      entries[name] ?? (section === 'groups' && name === ADMINISTRATORS ? ({} as Sections[Name][string]) : undefined);
    if (!entry) throw new Error(`The manifest has no ${name} among its ${section}.`);
    return (scope.node.tryFindChild(id) as Made | undefined) ?? make(scope, id, entry);
  }
}
