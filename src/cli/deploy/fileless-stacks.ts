import { UserError } from '../../model/errors';
import { GRANTS_DESCRIPTION } from '../../model/governance';
import { groupBy } from '../../review/collections';
import { type Absentee, absenteeFrom, absenteesOf, checkSelectorsAreGiven, recordIn, siblingIn } from './folder-record';
import { addressesOf, canGive } from './handover';
import type { StackState } from './stack-state';
import type { EstateStacks } from './stacks';

interface States {
  of(stack: string): StackState;
  peek(stack: string): Promise<StackState | undefined>;
  peekAtAll(): Promise<ReadonlyMap<string, StackState>>;
}

interface Scope {
  /** False where `--stack` picks one stack of a folder. */
  readonly isWhole: boolean;
  readonly isDestroy: boolean;
}

/** Decides what becomes of the stacks that have a state and no file in the estate. */
export class FilelessStacks {
  /** Those that are to be destroyed. */
  readonly ended = new Set<string>();
  /** Those that `moved` is emptying, whether or not this command destroys the rest. */
  readonly formers = new Set<string>();
  /** By chosen stack, those that its record must go on naming. */
  readonly absentees = new Map<string, Absentee[]>();
  readonly warnings: string[] = [];
  /** Those that the records of the chosen stacks name. */
  private readonly recorded = new Map<string, Absentee>();

  constructor(
    private readonly stacks: EstateStacks,
    private readonly states: States,
  ) {}

  async find(chosen: readonly string[], scope: Scope): Promise<void> {
    const { estate, byName } = this.stacks;
    const endsDeleted = scope.isWhole && estate.isFolder;
    for (const name of chosen) {
      const stack = byName.get(name);
      if (!stack) continue;
      const absentees = absenteesOf(estate, stack, this.states.of(name));
      if (!scope.isDestroy) checkSelectorsAreGiven(estate, stack, this.states.of(name));
      const remembered: Absentee[] = [];
      for (const absentee of absentees) {
        this.recorded.set(absentee.name, absentee);
        const state = absentee.isDeleted && endsDeleted ? await this.states.peek(absentee.name) : undefined;
        if (state && !this.isLeftOver(state)) continue;
        if (absentee.isDeleted && endsDeleted) this.ended.add(absentee.name);
        if (estate.isFolder || !absentee.isDeleted) remembered.push(absentee);
      }
      this.absentees.set(name, remembered);
    }
    for (const former of new Set(chosen.flatMap((name) => estate.moves.formerStacksOf(name))))
      await this.decideOnFormer(former, chosen, scope);
    if (!endsDeleted) return;
    const { certain, doubtful } = await this.deleted();
    for (const name of certain) this.ended.add(name);
    for (const name of doubtful.filter((each) => !this.ended.has(each)))
      this.warnings.push(
        `The stack ${name} was deployed from a folder like this one, and is left alone. If its file was deleted, "opctl destroy" with --stack ${name} removes it.`,
      );
  }

  /** The stacks that are the estate's, or were until their files were deleted. Entries are followed among these. */
  async members(): Promise<string[]> {
    const { estate, byName } = this.stacks;
    return [...byName.keys(), ...this.ended, ...(estate.isFolder ? (await this.deleted()).certain : [])];
  }

  /** Unless its record names one of the estate's stacks, it has been deployed from somewhere else since. */
  private isLeftOver(state: StackState): boolean {
    const record = recordIn(state);
    return state.managed.length > 0 && record !== undefined && siblingIn(this.stacks.estate, record) !== undefined;
  }

  /**
   * The stacks whose files are gone. No other stack notes one that has only been deployed with `--stack`. Its own record
   * could be of another folder with a stack of the same name, so it must also use an object of this one.
   */
  private async deleted(): Promise<{ certain: string[]; doubtful: string[] }> {
    const { estate, byName } = this.stacks;
    const leftOvers = [...(await this.states.peekAtAll())].filter(([, state]) => this.isLeftOver(state));
    const certain: string[] = [];
    const doubtful: string[] = [];
    if (leftOvers.length === 0) return { certain, doubtful };
    const absentees = [...byName].flatMap(([name, stack]) => absenteesOf(estate, stack, this.states.of(name)));
    const noted = groupBy(absentees, ({ name }) => name);
    const instances = [...byName.keys(), ...this.formers].flatMap((name) => this.states.of(name).instances);
    const ids = new Set(instances.map(({ attributes }) => attributes?.id).filter(Boolean));
    for (const [name, state] of leftOvers) {
      const isDeleted =
        noted.get(name)?.every((each) => each.isDeleted) ?? absenteeFrom(estate, name, state)?.isDeleted;
      const values = state.instances.flatMap(({ attributes = {} }) => Object.values(attributes).flat());
      if (isDeleted) (noted.has(name) || values.some((value) => ids.has(value)) ? certain : doubtful).push(name);
    }
    return { certain, doubtful };
  }

  /** An entry of `moved` can stay for good, so by now the name may be that of somebody else's stack. */
  private async decideOnFormer(former: string, chosen: readonly string[], { isWhole }: Scope): Promise<void> {
    const { estate, byName } = this.stacks;
    if (byName.has(former) || this.recorded.get(former)?.isDeleted === false) return;
    const state = await this.states.peek(former);
    if (!state?.managed.length) return;
    if (!this.recorded.has(former) && absenteeFrom(estate, former, state)?.isDeleted === false) return;
    const takers = chosen.filter((name) => estate.moves.formerStacksOf(name).includes(former));
    const objects = takers.flatMap((name) => this.stacks.objectsOf(name));
    const gives = objects.some((object) => canGive(state, object, this.states.of(object.stack)));
    if (!gives && !recordIn(state)?.isGivenUp && !this.ended.has(former)) {
      if (isWhole)
        this.warnings.push(`The stack ${former} is left alone, since "moved" finds nothing to take from it.`);
      return;
    }
    this.formers.add(former);
    if (!isWhole) return;
    const taken = new Set(objects.flatMap(addressesOf));
    const [other] =
      state.managed.find(
        ([address]) => !taken.has(address) && state.attributesOf(address)?.description !== GRANTS_DESCRIPTION,
      ) ?? [];
    if (other !== undefined && !estate.isFolder)
      throw new UserError(
        `the stack ${former} also has ${other}, which would be destroyed, and a lone file cannot tell whether another takes it; give the folder that holds them all, or remove it in a deploy of its own`,
      );
    this.ended.add(former);
  }
}
