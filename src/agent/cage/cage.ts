import type { Cage } from '../../model/actions/action';
import type { Cgroup } from '../host/cgroup';
import type { Layout } from '../host/layout';
import type { User } from '../host/users';
import type { Offer } from './offer';

/** One grant's cage on this machine. */
export interface LiveCage {
  readonly layout: Layout;
  /** The account's folder. */
  readonly folder: string;
  readonly user: User;
  readonly cgroup: Cgroup;
  readonly rules: Required<Cage>;
  readonly offer: Offer;
  readonly containerDatabases: readonly string[];
}
