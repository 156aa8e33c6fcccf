import { linkFields } from '../intent/written';
import { findAction } from '../model/actions';
import type { Values } from '../model/fields';
import { ADMINISTRATORS, USE_IAM_POLICY } from '../model/governance';
import { LOG } from '../model/kinds';
import { toUtc } from '../model/time';
import { remember } from '../review/collections';
import { SECTION_KINDS, SECTION_NAMES, type SectionName, sectionOf } from './sections';
import type { AssignmentEntry, ControlEntry, GroupEntry, Manifest, ResourceEntry, Sections, UserEntry } from './types';

/** An entry, as the props of its construct. */
export interface LinkedEntry {
  readonly section: SectionName;
  readonly key: string;
  readonly props: Values;
}

/** Makes something of each entry: `Fleet` a construct, and a review a stand-in with a pending id. */
export interface Builder<Made> {
  tenancy(): Made;
  /** An entry of the manifest's own. */
  declare(entry: LinkedEntry): Made;
  /** An object that no stack manages. Without an OCID, it is the group `Administrators`. */
  existing(entry: LinkedEntry, ocid?: string): Made;
  /** An entry of another stack. */
  foreign(entry: LinkedEntry): Made;
  /** `index` is the member's position in the group's entry. */
  addMember(group: Made, user: Made, index: number): void;
}

/** What other objects read of an entry's, beside its id: the attributes of `IResource` and its siblings. */
export function attributesOf({ section, props }: LinkedEntry): Values {
  if (section === 'actions') return { ...props, reference: props.name };
  return props.approverGroups === USE_IAM_POLICY ? { ...props, approverGroups: [] } : props;
}

/** Turns a manifest's entries into props, each when it is first asked for, so that their order does not matter. */
export class ManifestWalker<Made> {
  private readonly made = new Map<SectionName, Map<string, Made>>();
  private readonly actionKeys: ReadonlyMap<string, string>;

  /** `estate` holds the entries of all files that the manifest may refer to. */
  constructor(
    private readonly manifest: Manifest,
    private readonly estate: Sections,
    private readonly builder: Builder<Made>,
  ) {
    this.actionKeys = new Map(Object.keys(estate.actions).map((key) => [key.toLowerCase(), key]));
  }

  walk(): void {
    for (const section of SECTION_NAMES) for (const key of Object.keys(this.manifest[section])) this.get(section, key);
  }

  /** The names of actions ignore case. */
  get(section: SectionName, name: string): Made {
    const key = (section === 'actions' && this.actionKeys.get(name.toLowerCase())) || name;
    const made = remember(this.made, section, () => new Map());
    return remember(made, key, () => this.make(section, key));
  }

  private make(section: SectionName, key: string): Made {
    const own: object | undefined = this.manifest[section][key];
    const isAdministrators = section === 'groups' && key === ADMINISTRATORS;
    const entry = own ?? this.estate[section][key] ?? (isAdministrators ? {} : undefined);
    if (!entry) throw new Error(`The manifest has no ${key} among its ${section}.`);
    const { id, members = [], ...written } = entry as GroupEntry;
    const linked = { section, key, props: this.link(section, key, section === 'resources' ? entry : written) };
    const isExisting = isAdministrators || (Boolean(id) && section !== 'resources');
    let made: Made;
    if (isExisting) made = this.builder.existing(linked, id);
    else made = own ? this.builder.declare(linked) : this.builder.foreign(linked);
    for (const [member, index] of own ? new Map(members.map((each, position) => [each, position])) : [])
      this.builder.addMember(made, this.get('users', member), index);
    return made;
  }

  private link(section: SectionName, key: string, entry: object): Values {
    const kind = SECTION_KINDS[section];
    const find = (kindName: string, name: string): unknown =>
      kindName === 'group' && name === USE_IAM_POLICY ? name : this.get(sectionOf(kindName), name);
    const props: Values = { name: key, ...linkFields(kind, entry, find) };
    if (kind.fields.compartmentId?.written?.key === 'compartment') props.compartment ??= this.builder.tenancy();
    switch (section) {
      case 'users': {
        const { publicKeyFile } = entry as UserEntry;
        return { ...props, publicKey: publicKeyFile && this.manifest.files.get(publicKeyFile) };
      }
      case 'resources': {
        const { id, maintenanceWindows } = entry as ResourceEntry;
        const windows = maintenanceWindows?.map(({ from, to }) => ({ from: toUtc(from), to: toUtc(to) }));
        return { ...props, existingId: id, maintenanceWindows: windows };
      }
      case 'controls': {
        const { preApproved = 'none', approverGroups, log } = entry as ControlEntry;
        const actions = typeof preApproved === 'string' ? [] : preApproved;
        return {
          ...props,
          preApproved:
            preApproved === 'all' ? 'all' : actions.map((name) => findAction(name)?.name ?? this.get('actions', name)),
          approverGroups: approverGroups?.includes(USE_IAM_POLICY) ? USE_IAM_POLICY : props.approverGroups,
          log: log && linkFields(LOG, log, find),
        };
      }
      case 'assignments': {
        const { resources, window, syslog } = entry as AssignmentEntry;
        return {
          ...props,
          resources: resources.map((name) => this.get('resources', name)),
          select: undefined,
          window: window && { from: toUtc(window.from), to: toUtc(window.to) },
          syslog: syslog && { ...syslog, caCertificate: syslog.caFile && this.manifest.files.get(syslog.caFile) },
        };
      }
      default:
        return props;
    }
  }
}
