import type { StageDetail } from '../../model/validation';
import type { Moment } from '../http/services';
import type { Validation } from './tables';

export type Verdict = Pick<StageDetail, 'status' | 'message' | 'checks'>;

export interface Stage {
  /** How long it may stay in `PROGRESS`. */
  readonly patienceSeconds: number;
  /** Runs once, in the write that ends the stage before. */
  begin?(moment: Moment, validation: Validation): Promise<Partial<Validation> | void>;
  /** Only reads. */
  judge(moment: Moment, validation: Validation): Promise<Verdict>;
}

export const passed = (message: string): Verdict => ({ status: 'SUCCESS', message });
export const skipped = (message: string): Verdict => ({ status: 'SKIPPED', message });
export const failed = (message: string): Verdict => ({ status: 'FAILED', message });
export const waitingFor = (what: string): Verdict => ({ status: 'PROGRESS', message: `Waiting for ${what}` });

export function namesOf(nodes: readonly { readonly name: string }[]): string {
  return nodes.map(({ name }) => name).join(', ');
}
