import { mkdirSync, realpathSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Construct } from 'constructs';
import type { ProfileChoice } from '../src/client/profile';
import { homeDirectory } from '../src/model/settings';
import { REQUIRED_TERRAFORM } from '../src/model/stacks/package';
import { addCustomSynthesis, App, LocalBackend, Manifest, TerraformStack } from './cdktf';
import { Section } from './internal/address';
import { protectLocalState } from './internal/local-state';
import { readForwarding, statePath, ticketFolder } from './internal/state-files';
import { escapeTemplates } from './internal/text';
import { SharedState } from './shared-state';

export { statePath };

/** A stack whose state lives in `OPCTL_HOME`, unless it has moved from there or is given a Terraform backend. */
export class HomeStack extends TerraformStack {
  constructor(
    scope: Construct,
    id: string,
    readonly home: string = homeDirectory(),
    readonly profileChoice: ProfileChoice = {},
  ) {
    super(scope, id);
    this.addOverride('terraform.required_version', REQUIRED_TERRAFORM);
    addCustomSynthesis(this, { onSynthesize: (session) => void ticketFolder(session, this) });
  }

  override ensureBackendExists(): ReturnType<TerraformStack['ensureBackendExists']> {
    if (!this.node.findAll().some(LocalBackend.isBackend)) {
      const forwarding = readForwarding(this.home, this.node.id);
      if (forwarding) new SharedState(this, forwarding);
      else this.addLocalBackend();
    }
    return super.ensureBackendExists();
  }

  private addLocalBackend(): void {
    mkdirSync(join(this.home, 'state'), { recursive: true, mode: 0o700 });
    protectLocalState(statePath(this.home, this.node.id));
    // Relative, so that Terraform does not take a moved checkout for a changed backend.
    // Asking the app's manifest would fix this stack's dependencies before references have added theirs.
    const folder = join(realpathSync(App.of(this).outdir), Manifest.stacksFolder, this.node.id);
    // It calls itself `backend`, an id that users want too.
    new LocalBackend(new Section(this, '@state'), {
      path: escapeTemplates(relative(folder, statePath(realpathSync(this.home), this.node.id))),
    });
  }
}
