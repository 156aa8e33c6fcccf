import type { Construct } from 'constructs';
import { AccessStack, type AccessStackProps, Fleet, type Manifest } from '../constructs';

/** Applies one manifest. */
export class ManifestStack extends AccessStack {
  constructor(scope: Construct, id: string, manifest: Manifest, props: AccessStackProps) {
    super(scope, id, props);
    new Fleet(this, 'fleet', { manifest });
  }
}
