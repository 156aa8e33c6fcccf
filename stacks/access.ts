import type { Construct } from 'constructs';
import { AccessStack, type AccessStackProps, Fleet, type Manifest, type TargetProps } from '../constructs';

/** Applies one manifest. */
export class ManifestStack extends AccessStack {
  readonly fleet: Fleet;

  constructor(scope: Construct, id: string, manifest: Manifest, props: AccessStackProps & TargetProps) {
    super(scope, id, props);
    this.fleet = new Fleet(this, 'fleet', { manifest });
  }
}
