import type { Construct } from 'constructs';
import { AccessStack, type AccessStackProps, Fleet, type Manifest } from '../constructs';

/** Applies one manifest. */
export class ManifestStack extends AccessStack {
  readonly fleet: Fleet;

  constructor(scope: Construct, id: string, manifest: Manifest, props: AccessStackProps) {
    super(scope, id, props);
    this.fleet = new Fleet(this, 'fleet', { manifest });
  }
}
