import { type Head, headAfter, nextRecord } from '../../model/audit/chain';
import type { Happening, Opening, Visit } from '../../model/audit/records';
import type { Spool } from './spool';

/** All that is needed to go on with a chain after a crash. */
export interface TrailState extends Pick<Opening, 'uid' | 'account' | 'accessRequestId'> {
  readonly head: Head;
  /** The logins that have no logout yet. */
  readonly connections: readonly Pick<Visit, 'session' | 'pid'>[];
}

/** Writes one chain. */
export class Trail {
  /** Whether `state` has changed since a checkpoint last took it. */
  isChanged = false;

  constructor(
    private readonly spool: Spool,
    public state: TrailState,
    /** Called if the chain cannot go on. */
    readonly onFault: (why: string) => void = () => undefined,
  ) {}

  /** Resolves once the record is on disk. Whatever is not to happen unrecorded waits for that. */
  add(happening: Happening, time = new Date().toISOString()): Promise<void> {
    const { account, accessRequestId, head } = this.state;
    if (head.isSealed) return Promise.resolve();
    const record = nextRecord(head, time, happening);
    this.state = { ...this.state, head: headAfter(record), connections: this.connectionsAfter(happening) };
    this.isChanged = true;
    return this.spool.append({ account, accessRequestId, record });
  }

  /** A connection that is killed gets no logout from the system. */
  seal(why: string): Promise<void> {
    for (const connection of this.state.connections) void this.add({ kind: 'logout', ...connection });
    return this.add({ kind: 'seal', why: asReason(why) });
  }

  private connectionsAfter(happening: Happening): TrailState['connections'] {
    const { connections } = this.state;
    if (happening.kind === 'login') return [...connections, { session: happening.session, pid: happening.pid }];
    return happening.kind === 'logout'
      ? connections.filter(({ session }) => session !== happening.session)
      : connections;
  }
}

/** Text as a record may hold it. */
export function asReason(text: string): string {
  return text.slice(0, 2000).toWellFormed();
}
