import { messageOf } from '../../model/errors';
import { checkOf, type Finding, type SyslogServer } from '../../model/nodes/link';
import { sendToSyslog } from '../forwarding/syslog';
import { validationMessage } from '../forwarding/syslog-format';

/** Sends one test message for each validation that asks, and keeps the outcome until the backend has it. */
export class SyslogTests {
  private readonly outcomes = new Map<string, Finding | undefined>();
  private readonly stopping = new AbortController();

  constructor(
    private readonly nodeName: string,
    private readonly onChange: () => void,
  ) {}

  get findings(): Finding[] {
    return [...this.outcomes.values()].filter((finding) => finding !== undefined);
  }

  follow(validationIds: readonly string[], server?: SyslogServer): void {
    for (const id of this.outcomes.keys()) if (!validationIds.includes(id)) this.outcomes.delete(id);
    if (!server || this.stopping.signal.aborted) return;
    for (const id of validationIds) if (!this.outcomes.has(id)) void this.run(id, server);
  }

  stop(): void {
    this.stopping.abort();
  }

  private async run(validationId: string, server: SyslogServer): Promise<void> {
    const { signal } = this.stopping;
    this.outcomes.set(validationId, undefined);
    const message = validationMessage(validationId, this.nodeName);
    const problem = await sendToSyslog(server, [message], undefined, signal).then(() => undefined, messageOf);
    // The next agent tries again.
    if (signal.aborted) return;
    this.outcomes.set(validationId, {
      validationId,
      subject: 'SYSLOG',
      checks: [checkOf('send a test message', problem)],
    });
    this.onChange();
  }
}
