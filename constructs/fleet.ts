import type { Construct } from 'constructs';
import { Moves } from '../src/manifest/moves';
import type { Manifest } from '../src/manifest/types';
import { ManifestWalker } from '../src/manifest/walker';
import type { Assignment } from './assignment';
import { Compartment, type ICompartment } from './compartment';
import type { IGroup } from './group';
import { Section } from './internal/address';
import { refuse } from './internal/declare';
import { FleetBuilder, type Surroundings } from './internal/fleet-builder';
import { applySettings } from './internal/manifest-settings';
import type { ILogGroup } from './log-group';
import type { INode } from './node';
import { OciTarget } from './oci/target';
import type { IOperatorAction } from './operator-action';
import type { IOperatorControl } from './operator-control';
import type { Policy } from './policy';
import type { IResource } from './resource';
import type { IUser } from './user';

export interface FleetProps {
  /** From `loadManifest` or `parseManifest`. */
  readonly manifest: Manifest;
}

/** What `opctl deploy` gives the `Fleet` of one file of a folder. */
export interface EstateFleetProps extends FleetProps {
  readonly estate?: Surroundings;
}

/**
 * Everything that a manifest declares, as the same constructs that one would write by hand and with the same
 * Terraform addresses. Its methods return them by name, for use beside constructs of your own.
 */
export class Fleet extends Section {
  private readonly walker: ManifestWalker<Construct>;

  constructor(scope: Construct, id: string, props: FleetProps) {
    super(scope, id);
    const { manifest, estate = this.aloneWith(manifest) } = props as EstateFleetProps;
    if (manifest.backend) OciTarget.of(this)?.lacks(this, 'backend to install');
    this.walker = new ManifestWalker(manifest, estate.sections, new FleetBuilder(this, manifest, estate));
    this.walker.walk();
    applySettings(this, manifest, estate.sections);
  }

  /** Without a name, the tenancy. */
  compartment(name?: string): ICompartment {
    return name === undefined ? Compartment.tenancy(this) : (this.walker.get('compartments', name) as ICompartment);
  }

  user(name: string): IUser {
    return this.walker.get('users', name) as IUser;
  }

  group(name: string): IGroup {
    return this.walker.get('groups', name) as IGroup;
  }

  logGroup(name: string): ILogGroup {
    return this.walker.get('logGroups', name) as ILogGroup;
  }

  resource(name: string): IResource {
    return this.walker.get('resources', name) as IResource;
  }

  /** The names of actions ignore case. */
  action(name: string): IOperatorAction {
    return this.walker.get('actions', name) as IOperatorAction;
  }

  control(name: string): IOperatorControl {
    return this.walker.get('controls', name) as IOperatorControl;
  }

  assignment(name: string): Assignment {
    return this.walker.get('assignments', name) as Assignment;
  }

  policy(name: string): Policy {
    return this.walker.get('policies', name) as Policy;
  }

  /** An entry of `nodes`; every construct has a `node` already. It is registered here, and installed by a `NodeAgent`. */
  machine(name: string): INode {
    return this.walker.get('nodes', name) as INode;
  }

  private aloneWith(manifest: Manifest): Surroundings {
    const handOver = manifest.moved?.find(({ from, stack }) => stack !== undefined || from.startsWith('stacks.'));
    if (handOver)
      refuse(this, `only "opctl deploy" can take ${handOver.from} from another stack's state; in an app, use Moved`);
    const idOf = (section: string, key: string): never => refuse(this, `the manifest has no ${section}.${key}`);
    return { sections: manifest, moves: new Moves(manifest.moved), idOf };
  }
}
