import { resolve } from 'node:path';
import { installProvider } from '../../../constructs/provider-mirror';
import { PROVIDER_SOURCE, VERSION } from '../../model/release';
import { type CommonOptions, print } from '../output';

export function install(options: CommonOptions, folder: string): void {
  const mirror = resolve(folder);
  const checksum = installProvider(mirror);
  print(
    options,
    { source: PROVIDER_SOURCE, version: VERSION, mirror, checksum },
    `Installed ${PROVIDER_SOURCE} ${VERSION} in ${mirror}`,
    'Give that folder to "terraform init -plugin-dir", or name it as a filesystem_mirror.',
  );
}
