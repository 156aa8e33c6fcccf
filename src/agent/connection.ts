import type { KeyObject } from 'node:crypto';
import { readResponse } from '../client/client';
import type { Profile } from '../client/profile';
import { type Outgoing, Transport } from '../client/transport';

/** A node's calls to the backend. After a refusal it reads its identity again, which enrolling may have replaced. */
export class Connection {
  private profile: Profile;
  private transport: Transport;

  constructor(private readonly readProfile: () => Profile) {
    this.profile = readProfile();
    this.transport = new Transport(this.profile);
  }

  get privateKey(): KeyObject {
    return this.profile.privateKey;
  }

  async call<Body>(request: Outgoing, milliseconds: number, interruption?: AbortSignal): Promise<Body> {
    const abort = new AbortController();
    const giveUp = (): void => abort.abort();
    const timer = setTimeout(giveUp, milliseconds);
    interruption?.addEventListener('abort', giveUp);
    try {
      const response = await this.transport.send(request, abort.signal);
      if (response.status === 401) this.renew();
      return readResponse<Body>(response).body;
    } finally {
      clearTimeout(timer);
      interruption?.removeEventListener('abort', giveUp);
    }
  }

  private renew(): void {
    try {
      const profile = this.readProfile();
      const { user, fingerprint } = this.profile;
      if (profile.user !== user || profile.fingerprint === fingerprint) return;
      [this.profile, this.transport] = [profile, new Transport(profile)];
    } catch {
      // The refusal is what has to be acted on, whatever has become of the file.
    }
  }
}
