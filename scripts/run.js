// Runs a TypeScript script. It is bundled apart from the package, which cannot be built until the bindings exist.
const { join } = require('node:path');
const { buildSync } = require('esbuild');

const [root, script] = [join(__dirname, '..'), process.argv[2]];
const outfile = join(root, 'node_modules', '.cache', `opctl-${script.replace(/\W+/g, '-')}.js`);
buildSync({
  entryPoints: [join(root, script)],
  outfile,
  bundle: true,
  platform: 'node',
  packages: 'external',
  loader: { '.sh': 'text' },
});
require(outfile);
