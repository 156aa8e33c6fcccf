import type { Block } from './schema';
import type { State } from './values';

export type AttributePath = readonly (string | number)[];

export interface Diagnostic {
  readonly summary: string;
  readonly detail: string;
  readonly path?: AttributePath;
}

/** An object in Terraform's state, with notes that only the provider sees. */
export interface Instance {
  readonly state: State;
  readonly memo: Readonly<Record<string, unknown>>;
}

/** Carries errors to Terraform. `leaves` is an object that exists in spite of them, and must not be forgotten. */
export class Failure extends Error {
  constructor(
    readonly diagnostics: readonly Diagnostic[],
    readonly leaves?: Instance,
  ) {
    super(diagnostics.map(({ summary, detail }) => `${summary}: ${detail}`).join('\n'));
  }
}

export interface Plan {
  readonly state: State;
  readonly requiresReplace: readonly string[];
}

export interface ResourceType {
  readonly schema: Block;
  /** Raise it when stored states need more than `conform` does for them. */
  readonly version: number;
  validate(config: State): void;
  plan(config: State, prior: State | null, memo: Instance['memo']): Plan;
  planDelete?(prior: Instance): void;
  create(planned: State): Promise<Instance>;
  /** Resolves to null if the object is gone. */
  read(current: Instance): Promise<Instance | null>;
  update(prior: Instance, planned: State): Promise<Instance>;
  delete(prior: Instance): Promise<void>;
  import(id: string): Promise<Instance>;
}

export interface DataSourceType {
  readonly schema: Block;
  validate(config: State): void;
  read(config: State): Promise<State>;
}

export interface Provider {
  readonly schema: Block;
  readonly resources: Readonly<Record<string, ResourceType>>;
  readonly dataSources: Readonly<Record<string, DataSourceType>>;
  configure(config: State): void;
  /** Asks running operations to end early. */
  stop(): void;
  /** Called for each call that is answered with an error. */
  noteFailure?(): void;
  /** Terraform waits for this before it ends the process, and shows no error of it. */
  close?(): Promise<void>;
}
