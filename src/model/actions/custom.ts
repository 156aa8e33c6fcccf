import type { Path, Problem } from '../errors';
import type { ResourceType } from '../resource-types';
import { quote } from '../text';
import { BUILT_IN_ACTIONS, cageOf, findAction, layersOf } from '.';
import { type Action, type Cage, type Layer, LAYERS } from './action';
import { isWithin } from '../nodes/places';

export const MOST_CUSTOM_ACTIONS = 200;
const LARGEST_CAGES = 32 * 1024;

/** What a customer writes. It has no level, since it is always caged. */
export interface CustomAction {
  readonly name: string;
  readonly title?: string;
  readonly description?: string;
  readonly resourceTypes: readonly ResourceType[];
  readonly inherits?: string;
  readonly cages?: Action['cages'];
}

export function asAction({ name, title, description, resourceTypes, inherits, cages }: CustomAction): Action {
  const [first, ...rest] = resourceTypes;
  if (!first) throw new Error(`the action ${name} has no resource type`);
  return {
    ...{ name, title: title ?? name, description: description ?? '', level: 'custom', inherits },
    resourceTypes: [first, ...rest],
    cages: cages ?? {},
  };
}

type Placed = readonly [place: Path, path: string];

function listed(cage: Cage, part: 'writablePaths' | 'toolPaths' | 'rootScripts'): Placed[] {
  return (cage[part] ?? []).map((path, index) => [[part, index], path]);
}

function scriptsOf(cage: Cage): Placed[] {
  const aliases = Object.entries(cage.aliases ?? {}).map(([name, path]): Placed => [['aliases', name], path]);
  return [...listed(cage, 'rootScripts'), ...aliases];
}

/** Each of `folders` that holds a script of `cage`, which belongs to `owner`. */
function exposedScripts(folders: readonly Placed[], cage: Cage, owner: string): Problem[] {
  return folders.flatMap(([path, folder]) => {
    const [, script] = scriptsOf(cage).find(([, each]) => isWithin(each, folder)) ?? [];
    return script
      ? [{ path, message: `cannot be writable: it holds ${quote(script)}, which ${owner} runs as root` }]
      : [];
  });
}

function inLayers({ cages = {} }: CustomAction, check: (cage: Cage, layer: Layer) => Problem[]): Problem[] {
  return LAYERS.flatMap((layer) => {
    const problems = cages[layer] ? check(cages[layer], layer) : [];
    return problems.map(({ path, message }) => ({ path: ['cages', layer, ...path], message }));
  });
}

/** What one visit writes under one action, a later visit must not run as root under another. */
export function clashProblems(action: CustomAction, others: readonly CustomAction[]): Problem[] {
  const neighbours = others.filter(({ resourceTypes }) =>
    resourceTypes.some((type) => action.resourceTypes.includes(type)),
  );
  return inLayers(action, (cage, layer) =>
    neighbours.flatMap(({ name, cages }) => {
      const other = cages?.[layer] ?? {};
      const writable = scriptsOf(cage).flatMap(([path, script]) => {
        const folder = other.writablePaths?.find((each) => isWithin(script, each));
        return folder
          ? [{ path, message: `cannot run as root: ${name} lets operators write to ${quote(folder)}` }]
          : [];
      });
      return [...writable, ...exposedScripts(listed(cage, 'writablePaths'), other, name)];
    }),
  );
}

/** Cages only add up, so a command that is whole anywhere would not be read-only. */
function readOnlyProblems(cage: Cage, inherited: Cage = {}): Problem[] {
  return (cage.readOnlyCommands ?? []).flatMap((name, index) => {
    const source = cage.commands?.includes(name)
      ? 'commands'
      : inherited.commands?.includes(name) && 'what it inherits';
    const message = `${name} would not be read-only, since all of it is in ${source}`;
    return source ? [{ path: ['readOnlyCommands', index], message }] : [];
  });
}

export function inheritanceProblems({ inherits, resourceTypes }: CustomAction): Problem[] {
  const parent = findAction(inherits ?? '');
  const misfits = resourceTypes.filter((type) => parent && !parent.resourceTypes.includes(type));
  return misfits.length > 0
    ? [{ path: ['inherits'], message: `${inherits} does not apply to ${misfits.join(', ')}` }]
    : [];
}

/** What is wrong with an action's cages as a whole, once each path and command is valid by itself. */
export function cageProblems(action: CustomAction): Problem[] {
  const { cages = {}, inherits, resourceTypes } = action;
  const [parent, layers] = [findAction(inherits ?? ''), layersOf(resourceTypes)];
  if (!parent && !LAYERS.some((layer) => cages[layer]))
    return [{ path: ['cages'], message: `the action reaches nothing; give it a cage for ${layers.join(' or ')}` }];
  if (Buffer.byteLength(JSON.stringify(cages)) > LARGEST_CAGES)
    return [{ path: ['cages'], message: `are over ${LARGEST_CAGES / 1024} KiB in all; split the action` }];
  const own = inLayers(action, (cage, layer) => {
    if (!layers.includes(layer))
      return [{ path: [], message: `the layers of ${resourceTypes.join(' and ')} are ${layers.join(', ')}` }];
    return [
      ...exposedScripts([...listed(cage, 'writablePaths'), ...listed(cage, 'toolPaths')], cage, 'this action'),
      ...readOnlyProblems(cage, parent && cageOf(parent, layer)),
    ];
  });
  return [...own, ...clashProblems(action, BUILT_IN_ACTIONS)];
}
