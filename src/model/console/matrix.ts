import { OPCTL_SERVICE } from '../api';

export const MATRIX_PATH = `${OPCTL_SERVICE.basePath}/accessMatrix`;

/** What holds for a period on some machines of one compartment. */
export interface MatrixRow {
  /** The machines in short, as in `E1–E10`. */
  readonly title: string;
  readonly machines: readonly string[];
  readonly compartment: string;
  readonly type: string;
  /** Absent for now, and for ever. */
  readonly from?: string;
  readonly to?: string;
  readonly control: string;
  readonly basis: 'window' | 'assignment' | 'default' | 'built-in default';
  readonly preApproved: readonly string[];
  readonly needsApproval: readonly string[];
  readonly approvals: number;
  readonly approvers?: readonly { readonly name: string; readonly isConditional: boolean }[];
  readonly maintenanceApproval: 'off' | 'on' | 'in force';
  readonly maxDuration: string;
}

export interface AccessMatrix {
  readonly items: readonly MatrixRow[];
  /** Whether the caller may read all users, groups and policies. */
  readonly showsApprovers: boolean;
}

export interface PermissionsView {
  readonly items: readonly {
    readonly who: string;
    readonly compartment: string;
    readonly always: readonly string[];
    readonly sometimes: readonly string[];
    readonly statements: readonly string[];
  }[];
}
