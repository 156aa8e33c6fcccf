import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Construct } from 'constructs';
import { writePrivateFile } from '../src/client/files';
import { loadProfile, type Profile, type ProfileChoice } from '../src/client/profile';
import { httpBackendSettings, stateAddress } from '../src/client/stacks/http-backend';
import { FORMATS } from '../src/model/formats';
import { configPath } from '../src/model/settings';
import { HTTP_BACKEND_PATH, type StatePlace } from '../src/model/stacks/state';
import {
  addCustomSynthesis,
  Annotations,
  DataTerraformRemoteStateHttp,
  TerraformBackend,
  type TerraformRemoteState,
  TerraformStack,
} from './cdktf';
import { Section } from './internal/address';
import { refuse } from './internal/declare';
import { forgetBackend, hasLocalState, readForwarding, TICKET_SUFFIX, ticketFolder } from './internal/state-files';
import { escapeTemplates } from './internal/text';

export interface SharedStateProps {
  /** What the backend calls the state. Default: the stack's id. */
  readonly name?: string;
  /** The OCID of the compartment whose policies govern it. Default: the tenancy. */
  readonly compartmentId?: string;
  /** Default: that of the stack. */
  readonly configFile?: string;
  /** Default: that of the stack. */
  readonly profile?: string;
}

/** What this library's own stacks tell about themselves. */
interface Settled {
  readonly home?: string;
  readonly profileChoice?: ProfileChoice;
}

/**
 * Keeps a stack's state in the opctl backend, with locking and history. Synthesis signs a ticket for this one state
 * with the profile's key, and writes it to a private file beside `cdk.tf.json`.
 */
export class SharedState extends TerraformBackend {
  private readonly address: string;
  private readonly access?: { readonly profile: Profile; readonly place: StatePlace };

  constructor(scope: Construct, props: SharedStateProps = {}) {
    // CDKTF's own backends take the id `backend`, which users want too.
    super(new Section(scope, '@state'), 'shared', 'http');
    const stack = TerraformStack.of(this);
    const { home, profileChoice } = stack as Settled;
    const { name = stack.node.id, compartmentId, configFile = profileChoice?.config } = props;
    const problem = FORMATS.name.problem(name) ?? (compartmentId && FORMATS.ocid.problem(compartmentId));
    if (problem) refuse(this, problem);

    if (existsSync(configPath(configFile))) {
      const profile = loadProfile({ config: configFile, profile: props.profile ?? profileChoice?.profile });
      this.access = { profile, place: { name, compartmentId: compartmentId ?? profile.tenancy } };
    } else {
      // A pull request is synthesized and reviewed without credentials.
      Annotations.of(this).addWarning(
        `There is no ${configPath(configFile)}, so this stack cannot be deployed from here.`,
      );
    }
    this.address = this.access ? stateAddress(this.access.profile, this.access.place) : `no-opctl-profile:${name}`;

    const move = `opctl state move ${stack.node.id}${name === stack.node.id ? '' : ` --to ${name}`}`;
    const command = compartmentId ? `${move} --compartment ${compartmentId}` : move;
    this.node.addValidation({
      validate: () =>
        home && hasLocalState(home, stack.node.id) ? [`the stack has a local state; first run "${command}"`] : [],
    });
    addCustomSynthesis(this, {
      onSynthesize: (session) =>
        this.writeTicket(ticketFolder(session, stack), Boolean(home && readForwarding(home, stack.node.id))),
    });
  }

  /** Another stack that refers to this one gets a ticket for reading. */
  override getRemoteStateDataSource(scope: Construct, name: string): TerraformRemoteState {
    const source = new DataTerraformRemoteStateHttp(scope, name, { address: this.address });
    addCustomSynthesis(source, {
      onSynthesize: (session) => {
        if (!this.access) return;
        const config = escapeTemplates(httpBackendSettings(this.access.profile, this.access.place, 'read'));
        const id = source.friendlyUniqueId;
        const override = { data: { terraform_remote_state: { [id]: { config } } } };
        writePrivateFile(
          join(ticketFolder(session, source.cdktfStack), `${id}${TICKET_SUFFIX}`),
          JSON.stringify(override),
        );
      },
    });
    return source;
  }

  protected override synthesizeAttributes(): Record<string, unknown> {
    return { address: this.address };
  }

  protected override synthesizeHclAttributes(): Record<string, unknown> {
    return this.synthesizeAttributes();
  }

  private writeTicket(folder: string, hasMoved: boolean): void {
    if (!this.access) return;
    const http = httpBackendSettings(this.access.profile, this.access.place, 'write');
    writePrivateFile(join(folder, `state${TICKET_SUFFIX}`), JSON.stringify({ terraform: { backend: { http } } }));
    // Any other change of backend is left for Terraform to notice, so that it offers to migrate the state.
    const ownPath = this.address.slice(this.address.lastIndexOf(HTTP_BACKEND_PATH));
    forgetBackend(folder, (type, address) =>
      type === 'http' ? address.endsWith(ownPath) : type === 'local' && hasMoved,
    );
  }
}
