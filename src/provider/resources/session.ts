import { setTimeout as sleep } from 'node:timers/promises';
import { Client, ServiceError } from '../../client/client';
import { loadProfile } from '../../client/profile';
import { UserError } from '../../model/errors';
import { holdsUnknown, readValues } from '../../model/read-values';
import type { Fields, InputOf } from '../../model/fields';
import { LONGEST_STACK_NAME, STACK_HEADER, STACK_VARIABLE } from '../../model/rollouts';
import { type State, UNKNOWN } from '../protocol/values';
import { toApi } from './convert';
import { Deploy } from './deploy';
import { refuseInvalid } from './failures';

/** How long Terraform may take to start a write that is independent of another one. */
const SIBLING_GRACE_MILLISECONDS = 1500;
/** A write that is cut off may take effect all the same, and would then be missing from the state. */
const STOP_GRACE_MILLISECONDS = 5000;
/** Oracle Cloud adds tags in this namespace by itself. */
const SERVER_TAG_PREFIX = 'oracle-tags.';
/** The console warns before editing what a client of this name has written. */
const HEADERS = { 'user-agent': 'terraform-provider-opctl' };

export const PROVIDER_FIELDS = {
  configFile: {
    type: 'string',
    mode: 'optional',
    description: 'The config file. Default: `OPCTL_CONFIG`, or `config` in `OPCTL_HOME` (`./.opctl`).',
  },
  profile: {
    type: 'string',
    mode: 'optional',
    description: 'The profile in it. Default: `OPCTL_PROFILE`, or `DEFAULT`.',
  },
  ignoreDefinedTags: {
    type: 'strings',
    mode: 'optional',
    description:
      'Defined tags (`NAMESPACE.KEY`) that are left alone where they are not configured, as `Oracle-Tags.*` are.',
  },
  stack: {
    type: 'string',
    mode: 'optional',
    maxLength: LONGEST_STACK_NAME,
    description:
      'Names this configuration in the tenancy. Until an apply of it finishes, machines allow only what they did before. Default: none, and each write takes effect at once. CDKTF fills in this and the next three.',
  },
  revision: {
    type: 'string',
    mode: 'optional',
    maxLength: 128,
    description: 'Identifies this version of the stack, for its peers.',
  },
  peers: {
    type: 'map',
    mode: 'optional',
    description: 'The revisions of other stacks that belong with this version. Its rollout waits for their deploys.',
  },
  resourceCount: {
    type: 'integer',
    mode: 'optional',
    description:
      'How many objects the configuration has. With it, an apply that changes nothing finishes a rollout too.',
  },
} as const satisfies Fields;

const ROLLOUT_ARGUMENTS = ['stack', 'revision', 'peers', 'resourceCount'];

/** What all resources share during one run of Terraform. */
export class Session {
  private readonly aborter = new AbortController();
  private readonly callAborter = new AbortController();
  private connected?: Client;
  private ignoredTags: readonly string[] = [];
  private releases = 0;
  /** Absent for a configuration that names no stack. */
  deploy?: Deploy;

  configure(config: State): void {
    const { values, problems } = readValues(PROVIDER_FIELDS, toApi(PROVIDER_FIELDS, config));
    refuseInvalid(
      PROVIDER_FIELDS,
      problems.filter(({ path }) => ROLLOUT_ARGUMENTS.includes(String(path[0]))),
    );
    if (holdsUnknown(values)) return;
    const { configFile, profile, ignoreDefinedTags, revision, peers, resourceCount, ...rest } = values as InputOf<
      typeof PROVIDER_FIELDS
    >;
    this.ignoredTags = ignoreDefinedTags.map((tag) => String(tag).toLowerCase());
    const stack = process.env[STACK_VARIABLE] || rest.stack;
    const headers = stack ? { ...HEADERS, [STACK_HEADER]: encodeURIComponent(stack) } : HEADERS;
    this.connected = new Client(loadProfile({ config: configFile, profile }), this.callAborter.signal, headers);
    if (stack) this.deploy = new Deploy(this.connected, { stack, revision, peers, resourceCount });
  }

  get client(): Client {
    if (!this.connected) throw new UserError("the provider's settings depend on values that are not known until apply");
    return this.connected;
  }

  get tenancyId(): string | typeof UNKNOWN {
    return this.connected?.profile.tenancy ?? UNKNOWN;
  }

  ignoresTag(name: string): boolean {
    return name.toLowerCase().startsWith(SERVER_TAG_PREFIX) || this.ignoredTags.includes(name.toLowerCase());
  }

  pause(milliseconds: number): Promise<void> {
    return sleep(milliseconds, undefined, { signal: this.aborter.signal });
  }

  stop(): void {
    this.deploy?.noteFailure();
    this.aborter.abort();
    setTimeout(() => this.callAborter.abort(), STOP_GRACE_MILLISECONDS).unref();
  }

  /**
   * Terraform does not order unrelated changes, so a new window or name can collide with one that the same run is
   * about to give up. A conflict is therefore tried again for as long as other updates and deletions finish.
   */
  async write<T>(attempt: () => Promise<T>, { releases }: { releases: boolean }): Promise<T> {
    for (;;) {
      const seen = this.releases;
      try {
        const result = await attempt();
        if (releases) this.releases++;
        return result;
      } catch (error) {
        if (!(error instanceof ServiceError) || error.code !== 'Conflict') throw error;
        for (let waited = 0; this.releases === seen; waited += 50) {
          if (waited >= SIBLING_GRACE_MILLISECONDS) throw error;
          await this.pause(50);
        }
      }
    }
  }
}
