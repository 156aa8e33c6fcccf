import { loadManifest } from '../constructs';
import { App } from '../constructs/cdktf';
import { packageFile } from '../constructs/package-files';
import { homeConfig, prepareHome } from '../src/local/home';
import { ACCESS_STACK, DEFAULT_PROFILE, homeDirectory } from '../src/model/settings';
import { ManifestStack } from './access';
import { NODES_STACK, NodesStack } from './nodes';
import { PlatformStack } from './platform';

const home = prepareHome(homeDirectory());
const app = new App();
const platform = new PlatformStack(app, home);
// The example must reach the local backend only, whatever OPCTL_CONFIG and OPCTL_PROFILE point at.
const local = { home, configFile: homeConfig(home), profile: DEFAULT_PROFILE };
const manifest = loadManifest(packageFile('examples', 'fleet.yaml'));
const access = new ManifestStack(app, ACCESS_STACK, manifest, local);
access.addDependency(platform);
// It needs root on each node, so `npm start` leaves it out.
const idOf = (name: string): string => access.fleet.machine(name).id;
new NodesStack(app, NODES_STACK, manifest.nodes, { ...local, idOf }).addDependency(access);
app.synth();
