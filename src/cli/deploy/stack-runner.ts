import { Fleet } from '../../../constructs';
import { AccessStack } from '../../../constructs/access-stack';
import type { App, TerraformStack } from '../../../constructs/cdktf';
import type { EstateFleetProps } from '../../../constructs/fleet';
import { asPlainText, escapeTemplates } from '../../../constructs/internal/text';
import { entryId } from '../../manifest/stack-describer';
import type { CommonOptions } from '../output';
import type { StateStore } from '../stacks/state-store';
import type { Display, Terraform } from '../terraform';
import type { DeployedStates } from './deployed-states';
import { FOLDER_OUTPUT, type FolderRecord, folderRecord, recordIn } from './folder-record';
import type { ObjectIds } from './object-ids';
import type { EstateStacks } from './stacks';

export interface RunnerProps {
  readonly home: string;
  readonly options: CommonOptions;
  readonly display: Display;
  readonly stacks: EstateStacks;
  readonly store: StateStore;
  readonly states: DeployedStates;
  readonly ids: ObjectIds;
}

function addRecord(stack: TerraformStack, record: FolderRecord): void {
  const value = escapeTemplates(asPlainText(JSON.stringify(record)));
  // As a sensitive value it takes one short line in a plan.
  stack.addOverride(`output.${FOLDER_OUTPUT}`, { value, sensitive: true });
}

/** Runs Terraform on the stack of one file, with the OCIDs of the other stacks' objects filled in. */
export class StackRunner {
  private open?: Terraform;

  constructor(private readonly props: RunnerProps) {}

  /** A state that has been edited in memory can only be planned against. */
  with<T>(name: string, work: (terraform: Terraform) => Promise<T>): Promise<T> {
    if (this.open) return work(this.open);
    const { store, states, display } = this.props;
    const state = states.of(name);
    const define = (app: App): TerraformStack => this.define(app, name);
    return store.withStack(name, display, define, work, { state: state.isEdited ? state.text : undefined });
  }

  /** Where a command has only one stack, it is synthesized once, and the plan that was shown is the one applied. */
  keepingOpen<T>(work: () => Promise<T>): Promise<T> {
    const { names, handovers } = this.props.states;
    const [name] = names;
    if (name === undefined || names.length > 1 || handovers.length > 0) return work();
    return this.with(name, (terraform) => {
      this.open = terraform;
      return work().finally(() => (this.open = undefined));
    });
  }

  private define(app: App, name: string): TerraformStack {
    const { home, options, stacks, states, ids } = this.props;
    const stack = new AccessStack(app, name, { home, configFile: options.config, profile: options.profile });
    const own = stacks.byName.get(name);
    if (!own) {
      // The record outlasts the objects, so that a deploy which fails halfway does not lose track of the rest.
      const record = recordIn(states.of(name));
      if (record) addRecord(stack, record);
      return stack;
    }
    const { estate } = stacks;
    const adoptions = states.adoptions.get(name);
    const props: EstateFleetProps = {
      manifest: adoptions ? { ...own.manifest, imports: { ...adoptions, ...own.manifest.imports } } : own.manifest,
      estate: { ...estate, idOf: (section, key) => ids.get(entryId('', section, key)) },
    };
    new Fleet(stack, 'fleet', props);
    const absentees = states.fileless.absentees.get(name) ?? [];
    if (estate.isFolder || absentees.length > 0) addRecord(stack, folderRecord(estate, own, absentees));
    return stack;
  }
}
