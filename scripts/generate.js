// Runs generate/main.ts. It is bundled apart from the package, which cannot be built until the bindings exist.
const { join } = require('node:path');
const { buildSync } = require('esbuild');

const outfile = join(__dirname, '..', 'node_modules', '.cache', 'opctl-generate.js');
buildSync({
  entryPoints: [join(__dirname, 'generate', 'main.ts')],
  outfile,
  bundle: true,
  platform: 'node',
  packages: 'external',
});
require(outfile);
