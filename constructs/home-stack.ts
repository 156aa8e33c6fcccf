import { mkdirSync, realpathSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Construct } from 'constructs';
import { homeDirectory } from '../src/model/settings';
import { App, LocalBackend, Manifest, TerraformStack } from './cdktf';
import { Section } from './internal/address';
import { escapeTemplates } from './internal/text';

export function statePath(home: string, stack: string): string {
  return join(home, 'state', `${stack}.tfstate`);
}

/** A stack whose state lives in `OPCTL_HOME`, unless it is given a Terraform backend of its own. */
export class HomeStack extends TerraformStack {
  constructor(
    scope: Construct,
    id: string,
    protected readonly home: string = homeDirectory(),
  ) {
    super(scope, id);
    this.addOverride('terraform.required_version', '>= 1.5.0');
  }

  override ensureBackendExists(): ReturnType<TerraformStack['ensureBackendExists']> {
    if (!this.node.findAll().some(LocalBackend.isBackend)) {
      mkdirSync(join(this.home, 'state'), { recursive: true, mode: 0o700 });
      // Relative, so that Terraform does not take a moved checkout for a changed backend.
      // Asking the app's manifest would fix this stack's dependencies before references have added theirs.
      const folder = join(realpathSync(App.of(this).outdir), Manifest.stacksFolder, this.node.id);
      // It calls itself `backend`, an id that users want too.
      new LocalBackend(new Section(this, '@state'), {
        path: escapeTemplates(relative(folder, statePath(realpathSync(this.home), this.node.id))),
      });
    }
    return super.ensureBackendExists();
  }
}
