import { hash } from 'node:crypto';
import { describeEstate } from '../../manifest/describe';
import type { Estate, EstateStack } from '../../manifest/estate';
import { exceededLimits } from '../../manifest/limits';
import { ManifestError } from '../../manifest/problems';
import { orderStacks } from '../../manifest/stack-order';
import type { FinishedStack } from '../../model/rollouts';
import { checkStackName, loneStackName } from '../../model/stack-name';
import { groupBy } from '../../review/collections';
import type { Declaration } from '../../review/estate/declaration';
import { loadEstate } from '../review/manifest-files';

/** An object that a stack manages. */
export interface Managed extends Declaration {
  readonly stack: string;
  readonly address: string;
}

/** Only what bears on access counts, so that a new description in one stack does not hold up another's deploy. */
function revisionOf(objects: readonly Managed[]): string {
  const lines = objects.map(({ kind, address, values }) => {
    const relevant = Object.keys(kind.fields).filter((name) => kind.fields[name]?.impact === 'access');
    return JSON.stringify([address, relevant.map((name) => values[name])]);
  });
  return hash('sha256', lines.sort().join('\n'));
}

/** A lone file's stack is named by `--stack`, unless the file names it itself. */
function withStackName(estate: Estate, chosen?: string): Estate {
  const [stack] = estate.stacks;
  if (estate.isFolder || !stack) return estate;
  return { ...estate, stacks: [{ ...stack, name: loneStackName(stack.file, stack.name, chosen) }] };
}

/** The stacks of a file or a folder, in the order in which they are deployed, with what each manages. */
export class EstateStacks {
  readonly estate: Estate;
  readonly byName: ReadonlyMap<string, EstateStack>;
  /** By their pending ids. */
  readonly objects: ReadonlyMap<string, Managed>;
  private readonly objectsByStack: ReadonlyMap<string, Managed[]>;
  private readonly revisions = new Map<string, string>();

  /** With `mustFit`, an estate that is past a limit of the backend is refused. */
  constructor(path: string, chosen: string | undefined, mustFit: boolean) {
    if (chosen !== undefined) checkStackName(chosen);
    this.estate = withStackName(loadEstate(path), chosen);
    this.byName = new Map(orderStacks(this.estate).map((stack) => [String(stack.name), stack]));
    const description = describeEstate(this.estate, { scope: '' });
    const problems = (mustFit ? exceededLimits(description, this.estate) : []).map(({ message, place }) => {
      const { file = path, line = 1, column = 1 } = place;
      return { file, line, column, message };
    });
    if (problems.length > 0) throw new ManifestError(problems);
    const managed = description.declarations.filter(({ isForeign }) => !isForeign) as Managed[];
    this.objects = new Map(managed.map((object) => [object.id, object]));
    this.objectsByStack = groupBy(managed, ({ stack }) => stack);
  }

  objectsOf(stack: string): readonly Managed[] {
    return this.objectsByStack.get(stack) ?? [];
  }

  /** The other stacks' objects whose OCIDs a stack needs. */
  referredToBy(stack: string): Managed[] {
    const ids = this.objectsOf(stack).flatMap(({ kind, values }) =>
      Object.entries(values).flatMap(([name, value]) => (kind.fields[name]?.refersTo ? value : [])),
    );
    return [...new Set(ids)].flatMap((id) => this.objects.get(String(id)) ?? []).filter((each) => each.stack !== stack);
  }

  /** What the backend needs to tell whether the stacks that go with this one have been deployed too. */
  versionOf(stack: string): FinishedStack {
    const own = this.byName.get(stack);
    if (!own || !this.estate.isFolder) return { stack };
    const peers = [...this.byName].filter(([name, other]) => own.needs.has(name) || other.needs.has(stack));
    const revisions = peers.map(([name]) => [name, this.revisionOf(name)]);
    return { stack, revision: this.revisionOf(stack), peers: Object.fromEntries(revisions) };
  }

  private revisionOf(stack: string): string {
    const revision = this.revisions.get(stack) ?? revisionOf(this.objectsOf(stack));
    this.revisions.set(stack, revision);
    return revision;
  }
}
