import type { Installed } from '../protocol';

export interface Account {
  readonly name: string;
  readonly uid: number;
  readonly gid: number;
}

/** Where one installation lives on a host. */
export interface Place {
  /** The name of its systemd unit. Operators are refused units whose names begin with `opctl`. */
  readonly name: string;
  readonly programFolder: string;
  readonly dataFolder: string;
}

export interface Service {
  readonly description: string;
  readonly command: readonly string[];
  readonly environment?: Readonly<Record<string, string>>;
  /** Absent for root. */
  readonly account?: Account;
}

/** Keeps the service of one place running. */
export interface Manager {
  readonly kind: Installed['manager'];
  /** Whether this very service runs, and has not been failing. */
  runs(service: Service): boolean;
  start(service: Service): void;
  /** Resolves once it has ended. It need not be running. */
  stop(): Promise<void>;
  /** Keeps it from starting again. */
  forget(): void;
  lastOutput(): string;
}

export function placeOf(installation: string): Place {
  const name = `opctl-${installation}`;
  return { name, programFolder: `/opt/opctl/${installation}`, dataFolder: `/var/lib/${name}` };
}
