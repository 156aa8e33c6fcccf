import type { Path } from '../model/errors';
import { isValues } from '../model/fields';
import { groupBy } from '../review/collections';
import {
  type Declaration,
  type Description,
  mergeDescriptions,
  type Place,
  type Selection,
} from '../review/estate/declaration';
import type { Estate } from './estate';
import type { LocatedManifest } from './load';
import { regulatedPaths } from './regulated';
import { StackDescriber } from './stack-describer';
import type { Manifest, Sections } from './types';

export interface DescribeOptions {
  /** Says where a file came from, by the name that it has in messages. Default: that name. */
  originOf?(file: string): Pick<Place, 'file' | 'revision'>;
  readonly isForOracle?: boolean;
  /** Keeps its ids apart from those of another estate that it is merged with. Default: the first file's name. */
  readonly scope?: string;
}

/** Paths of files are left out: they are absolute, and differ between two checkouts. */
function textOf(value: object): string {
  return JSON.stringify(value, (key, item: unknown) => {
    if (key.endsWith('File')) return true;
    if (!isValues(item)) return item;
    return Object.fromEntries(
      Object.keys(item)
        .sort()
        .map((name) => [name, item[name]]),
    );
  });
}

function selectionsOf({ sections, stacks }: Estate, originOf: DescribeOptions['originOf']): Selection[] {
  const selecting = Object.entries(sections.assignments).filter(([, { select }]) => select);
  return selecting.flatMap(([name, entry]) => {
    const stack = stacks.find(({ manifest }) => name in manifest.assignments) ?? stacks[0];
    if (!stack) return [];
    const { syslog } = stack.manifest.assignments[name] ?? entry;
    const ca = syslog?.caFile && stack.manifest.files.get(syslog.caFile);
    const meaning = textOf({ ...entry, ca, resources: undefined, comment: undefined, tags: undefined });
    const position = stack.positionOf(['assignments', name, 'select']);
    return { name, meaning, window: entry.window, place: { ...position, ...originOf?.(position.file) } };
  });
}

function installationsOf({ nodes, backend }: Manifest): Map<string, string> {
  const installed = Object.entries(nodes).filter(([, { install }]) => install);
  const agents = installed.map(
    ([name, { install, agent }]) => [`the agent of ${name}`, textOf({ install, agent })] as const,
  );
  return new Map([...agents, ...(backend ? [['the backend', textOf(backend)] as const] : [])]);
}

function signInOf({ backend }: Manifest, placeOf: (path: Path) => Place): Description['signIn'] {
  const { oidcIssuer: issuer, oidcClientId: client, oidcClaim: claim = 'email' } = backend?.console ?? {};
  return issuer ? { issuer, client, claim, place: placeOf(['backend', 'console', 'oidcIssuer']) } : undefined;
}

function uniquelyNamed({ compartments }: Sections): Set<string> {
  const declared = Object.entries(compartments).filter(([, { id }]) => !id);
  const namesakes = groupBy(declared, ([key, { name = key }]) => name.toLowerCase());
  return new Set([...namesakes.values()].flatMap((all) => (all.length === 1 ? all.map(([key]) => key) : [])));
}

/** Each stack declares the existing objects that it refers to, and one declaration of each is enough. */
function withoutRepeats(declarations: readonly Declaration[]): Declaration[] {
  const seen = new Set<string>();
  return declarations.filter(({ id, isForeign }) => !isForeign || (!seen.has(id) && Boolean(seen.add(id))));
}

/** A folder of manifests, or a lone one, as a review sees it. */
export function describeEstate(estate: Estate, options: DescribeOptions = {}): Description {
  const { originOf, isForOracle = false, scope = estate.stacks[0]?.file ?? '' } = options;
  const settings = { scope, isForOracle, uniquelyNamed: uniquelyNamed(estate.sections) };
  const parts = estate.stacks.map((stack): Description => {
    const { manifest } = stack;
    const placeOf = (path: Path): Place => {
      const position = stack.positionOf(path);
      return { ...position, ...originOf?.(position.file) };
    };
    const suppress = manifest.checks?.suppress ?? [];
    return {
      declarations: new StackDescriber(estate, stack, { ...settings, placeOf }).describe(),
      regulated: regulatedPaths(manifest, estate.sections),
      suppressions: suppress.map((each, index) => ({ ...each, place: placeOf(['checks', 'suppress', index]) })),
      installations: installationsOf(manifest),
      signIn: signInOf(manifest, placeOf),
    };
  });
  const whole = mergeDescriptions(parts);
  return {
    ...whole,
    declarations: withoutRepeats(whole.declarations),
    selections: selectionsOf(estate, originOf),
    isForOracle,
    isEstate: estate.isFolder,
  };
}

export function describeManifest(
  { estate }: LocatedManifest,
  origin: Pick<Place, 'file' | 'revision'>,
  isForOracle = false,
): Description {
  return describeEstate(estate, { originOf: () => origin, isForOracle, scope: origin.file });
}
