import { OPCTL_SERVICE } from '../api';
import { ACCESS_REQUEST } from '../kinds/access-request';
import type { KnownKey } from './keys';

export const EVIDENCE_KEYS_PATH = `${OPCTL_SERVICE.basePath}/evidenceKeys`;
/** Set on the HTML page, since a script cannot be expected to read that. */
export const REPORT_STATUS_HEADER = 'opctl-report-status';

export type ReportStatus = 'AVAILABLE' | 'NOTAVAILABLE' | 'EXPIRED';

export function visitPath(id: string, part: 'report' | 'evidence' | 'recordings'): string {
  return `${OPCTL_SERVICE.basePath}${ACCESS_REQUEST.path}/${id}/${part}`;
}

export interface ListedKey extends KnownKey {
  readonly resourceName?: string;
  /** False once it has been replaced, or its node removed. What it signed before still verifies. */
  readonly isCurrent: boolean;
}

/** A shell or command whose output was recorded. */
export interface Recording {
  readonly id: string;
  readonly nodeName: string;
  readonly operatorId: string;
  readonly session: number;
  readonly isTerminal: boolean;
  readonly timeStarted: string;
}

export function recordingId(chain: string, stream: number): string {
  return `${chain}-${stream}`;
}
