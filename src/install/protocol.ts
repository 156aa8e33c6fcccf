import type { LastReport } from '../agent/wind-up';
import type { FirstCredentials } from '../model/credentials';

/** The global in which the installer finds its call. */
export const CALL_GLOBAL = 'opctlCall';
/** Starts the installer's answer, among whatever a login script prints. */
export const ANSWER_MARK = 'opctl-answer:';

/** Contents in base64, by their paths in a release's folder. */
export type Files = Readonly<Record<string, string>>;

/** The options of a command, by their names in camel case. */
export type Flags = Readonly<Record<string, string | number | undefined>>;

export interface AgentPlace {
  readonly nodeId: string;
  readonly nodeName: string;
}

export interface Trust {
  readonly endpoint: string;
  readonly ca?: string;
}

export interface AgentTrust extends Trust {
  readonly tenancy: string;
}

export interface Installed {
  readonly isChanged: boolean;
  readonly manager: 'systemd' | 'detached';
  /** Where the undelivered records of the node that an agent has replaced are. */
  readonly keptSpool?: string;
}

export interface BackendFacts {
  /** As in the names of libsql's packages, such as `linux-x64-gnu`. */
  readonly platform: string;
  /** The customer's and the vendor's; none before the backend's first start. */
  readonly tenancies: readonly string[];
  readonly hasFirstProfiles: boolean;
}

/** What the installer does, as root on a host. */
export interface Operations {
  inspectAgent(call: AgentPlace & AgentTrust): Promise<{ needsToken: boolean }>;
  installAgent(call: AgentPlace & Trust & { files: Files; flags: Flags; token?: string }): Promise<Installed>;
  removeAgent(call: AgentPlace & { lastReport?: LastReport }): Promise<{ wasThere: boolean; keptSpool?: string }>;
  inspectBackend(call: object): Promise<BackendFacts>;
  installBackend(call: {
    files: Files;
    flags: Flags;
    /** Options whose values are the names of some of the files. */
    fileFlags: Readonly<Record<string, string>>;
    /** The name or address to make a certificate for. */
    certificateFor?: string;
  }): Promise<Installed & { certificate?: string; firstProfiles?: FirstCredentials }>;
  forgetFirstProfiles(call: object): Promise<object>;
  removeBackend(call: object): Promise<{ dataFolder: string }>;
}

export type Operation = keyof Operations;
export type ArgumentOf<Name extends Operation> = Parameters<Operations[Name]>[0];
export type ResultOf<Name extends Operation> = Awaited<ReturnType<Operations[Name]>>;

export interface Call {
  readonly operation: Operation;
  readonly argument: unknown;
}

export type Answer = { readonly result: unknown } | { readonly error: string };
