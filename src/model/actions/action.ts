import type { ResourceType } from '../resource-types';

export const LAYERS = ['cps', 'host', 'cell', 'guest'] as const;
/** Control plane server, database host, storage cell or guest VM. */
export type Layer = (typeof LAYERS)[number];

/** What an action permits on one layer. */
export interface Cage {
  readonly readablePaths?: readonly string[];
  /** What `sudocat` and its siblings may read as root, beside the writable paths. Default: the readable paths. */
  readonly sudoPaths?: readonly string[];
  readonly writablePaths?: readonly string[];
  /** Writable for the permitted commands, but not open to the operator directly. */
  readonly toolPaths?: readonly string[];
  /** Privileged commands: a name, for the forms that `commands.ts` gives it, or a name and one form of its own. */
  readonly commands?: readonly string[];
  /** Privileged commands that may only list or show. */
  readonly readOnlyCommands?: readonly string[];
  /** Scripts that `rootexec` may run. */
  readonly rootScripts?: readonly string[];
  readonly blockedCommands?: readonly string[];
  readonly runAsUsers?: readonly string[];
  /** Command name to the script that it runs. */
  readonly aliases?: Readonly<Record<string, string>>;
}

export interface Action {
  readonly name: string;
  readonly title: string;
  readonly description: string;
  readonly resourceTypes: readonly [ResourceType, ...ResourceType[]];
  /** `full` is root without a cage. */
  readonly level: 'diagnostics' | 'maintenance' | 'hypervisor' | 'full' | 'custom';
  /** The action whose cages this one adds to. Its approval is not inherited. */
  readonly inherits?: string;
  /** The layers that the action reaches. */
  readonly cages: Readonly<Partial<Record<Layer, Cage>>>;
}
