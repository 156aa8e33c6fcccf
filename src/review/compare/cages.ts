import { cageOf } from '../../model/actions';
import { type Action, type Cage, LAYERS } from '../../model/actions/action';
import { mergeCages } from '../../model/actions/cage';
import { commandsOf } from '../../model/actions/commands';
import { isWithin } from '../../model/nodes/places';
import { without } from '../collections';
import { listOf } from '../words';
import { contrast, either, type Risk } from './changes';
import type { Comparison } from './comparison';
import { bothWays, pairUp } from './pairs';

type Whole = Required<Cage>;

function outside(paths: readonly string[], folders: readonly string[]): string[] {
  return paths.filter((path) => !folders.some((folder) => isWithin(path, folder)));
}

/** Exact for forms of plain words and alternatives. Any other is within none but itself. */
function isFormWithin(form: string, other: string): boolean {
  if (form === other) return true;
  if (/[[\]()]|\.\.\.|(^|\s)\||\|(\s|$)/.test(`${form} ${other}`)) return false;
  const [words, others] = [form.split(/\s+/), other.split(/\s+/)];
  return (
    words.length === others.length &&
    words.every((word, index) => without(word.split('|'), others[index]?.split('|') ?? []).length === 0)
  );
}

function newCommands(loose: Whole, tight: Whole): string[] {
  const known = commandsOf(tight);
  return [...commandsOf(loose)].flatMap(([name, { program, forms }]) => {
    const other = known.get(name);
    if (other?.program !== program) return program === name ? name : `${name} (${program})`;
    return forms
      .filter((form) => !other.forms.some((each) => isFormWithin(form, each)))
      .map((form) => `${name} ${form}`.trim());
  });
}

/** Every part of a cage, and what one cage has of it that another lacks. */
const PARTS: Record<keyof Cage, readonly [verb: string, excess: (loose: Whole, tight: Whole) => string[]]> = {
  readablePaths: [
    'read',
    (loose, tight) => outside(loose.readablePaths, [...tight.readablePaths, ...tight.writablePaths]),
  ],
  sudoPaths: ['read as root', (loose, tight) => outside(loose.sudoPaths, [...tight.sudoPaths, ...tight.writablePaths])],
  writablePaths: ['write to', (loose, tight) => outside(loose.writablePaths, tight.writablePaths)],
  toolPaths: [
    'change by commands',
    (loose, tight) => outside(loose.toolPaths, [...tight.toolPaths, ...tight.writablePaths]),
  ],
  commands: ['run as root', newCommands],
  // Both are among the commands.
  readOnlyCommands: ['', () => []],
  aliases: ['', () => []],
  rootScripts: ['run with rootexec', (loose, tight) => without(loose.rootScripts, tight.rootScripts)],
  blockedCommands: ['run', (loose, tight) => without(tight.blockedCommands, loose.blockedCommands)],
  runAsUsers: ['become', (loose, tight) => without(loose.runAsUsers, tight.runAsUsers)],
};

interface Growth {
  readonly ability: string;
  readonly path: readonly string[];
  readonly risk: Risk;
}

function growthOf(loose: Action, tight: Action): Growth[] {
  const types = without(loose.resourceTypes, tight.resourceTypes);
  const cages = LAYERS.flatMap((layer): Growth[] => {
    const [own, other] = [cageOf(loose, layer), cageOf(tight, layer)];
    if (!own) return [];
    const path = loose.inherits === tight.inherits ? ['cages', layer] : ['inherits'];
    const parts = Object.entries(PARTS).flatMap(([part, [verb, excess]]): Growth[] => {
      const items = excess(mergeCages([own]), mergeCages([other ?? {}]));
      const risk = part === 'readablePaths' || part === 'blockedCommands' ? 'medium' : 'high';
      return items.length > 0
        ? [{ ability: `${verb} ${listOf(items, 12)} on ${layer} nodes`, path: [...path, part], risk }]
        : [];
    });
    return other ? parts : [{ ability: `log in to ${layer} nodes`, path, risk: 'high' }, ...parts];
  });
  return types.length > 0
    ? [{ ability: `work on ${listOf(types)}`, path: ['resourceTypes'], risk: 'medium' }, ...cages]
    : cages;
}

/** Compares what each custom action permits. A new one is compared with nothing, so that all of it shows. */
export function compareCages({ before, after, changes }: Comparison): void {
  for (const pair of pairUp(before.estate.actions, after.estate.actions, ({ name }) => name.toLowerCase())) {
    for (const { direction, loose, tight } of bothWays({ before: pair.before, after: pair.after })) {
      if (!loose) continue;
      const { action, name } = loose;
      for (const { ability, path, risk } of growthOf(
        action,
        tight?.action ?? { ...action, cages: {}, inherits: undefined },
      )) {
        const what = tight
          ? `operators can ${either(direction, 'now', 'no longer')} ${ability}`
          : either(
              direction,
              `a new action, under which operators can ${ability}`,
              `a removed action, under which operators could ${ability}`,
            );
        changes.add(
          { direction, kind: 'cage', risk: tight ? risk : 'medium', what },
          name,
          () => `An operator who asks for ${name} tries to ${ability}. ${contrast(direction, 'permitted', 'refused')}`,
          () => [(pair.after ?? loose).at(...path)],
        );
      }
    }
  }
}
