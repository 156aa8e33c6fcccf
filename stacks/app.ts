import { loadManifest } from '../constructs';
import { App } from '../constructs/cdktf';
import { packageFile } from '../constructs/package-files';
import { homeConfig, prepareHome } from '../src/local/home';
import { ACCESS_STACK, DEFAULT_PROFILE, homeDirectory } from '../src/model/settings';
import { ManifestStack } from './access';
import { PlatformStack } from './platform';

const home = prepareHome(homeDirectory());
const app = new App();
const platform = new PlatformStack(app, home);
// The example must reach the local backend only, whatever OPCTL_CONFIG and OPCTL_PROFILE point at.
const local = { home, configFile: homeConfig(home), profile: DEFAULT_PROFILE };
new ManifestStack(app, ACCESS_STACK, loadManifest(packageFile('examples', 'fleet.yaml')), local).addDependency(
  platform,
);
app.synth();
