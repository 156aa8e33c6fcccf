const { chmodSync, copyFileSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { build } = require('esbuild');
const { parse } = require('protobufjs');
const { buildConsole } = require('./bundle-console');

const root = join(__dirname, '..');
const common = {
  absWorkingDir: root,
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
  loader: { '.sh': 'text' },
  // V8 builds the set of each \p{…} in a literal as it parses the file, even in code that never runs.
  supported: { 'regexp-unicode-property-escapes': false },
};
const executable = { banner: { js: '#!/usr/bin/env node' } };

/** @type {import('esbuild').Plugin} */
const parsedProto = {
  name: 'parsed-proto',
  setup(bundler) {
    bundler.onLoad({ filter: /\.proto$/ }, ({ path }) => ({
      contents: JSON.stringify(parse(readFileSync(path, 'utf8')).root.toJSON()),
      loader: 'json',
    }));
  },
};

/**
 * V8 scans every function of a file before it runs any of it, and a string much faster.
 * @type {import('esbuild').Plugin}
 */
const compiledLater = {
  name: 'compiled-later',
  setup(bundler) {
    bundler.onLoad({ filter: /after-handshake\.ts$/ }, async ({ path }) => {
      const options = { entryPoints: [path], minify: true, write: false, plugins: [parsedProto] };
      const text = JSON.stringify((await build({ ...common, ...options })).outputFiles[0].text);
      const compiled = `require('node:vm').compileFunction(${text}, ['module', 'require'], { filename: __filename })`;
      return { contents: `${compiled}(module, require);` };
    });
  },
};

function bundleProvider(entry, outfile) {
  const files = { entryPoints: [entry], outdir: undefined, outfile };
  return build({ ...common, ...executable, ...files, minify: true, plugins: [compiledLater] });
}

/** Writes the bundles in dist. Those that are copied elsewhere hold their dependencies. */
async function bundle() {
  const withConsole = { define: { CONSOLE_ASSETS: JSON.stringify(await buildConsole()) } };
  const library = { index: 'constructs/index.ts', app: 'stacks/app.ts', checkout: 'src/cli/checkout.ts' };
  const jobs = {
    'jobs/relay': 'src/backend/jobs/runner/relay-main.ts',
    'jobs/review': 'src/backend/jobs/runner/review-main.ts',
    'jobs/hcl/reader': 'src/backend/saved-stacks/configuration/hcl-main.ts',
  };
  await Promise.all([
    bundleProvider('src/provider/main.ts', 'dist/provider.js'),
    build({ ...common, ...executable, entryPoints: { agent: 'src/cli/agent-main.ts' } }),
    build({
      ...common,
      ...withConsole,
      entryPoints: { backend: 'src/cli/backend-main.ts', installer: 'src/install/host/main.ts' },
    }),
    build({ ...common, ...executable, ...withConsole, entryPoints: { cli: 'src/cli/main.ts' }, packages: 'external' }),
    // hcl2json asks for that module only where Node has no global of its name.
    build({ ...common, entryPoints: jobs, external: ['performance'] }),
    build({ ...common, entryPoints: library, packages: 'external' }),
  ]);
  // hcl2json looks for its parser in the folder above its code.
  copyFileSync(require.resolve('@cdktf/hcl2json/main.wasm.gz'), join(root, 'dist', 'jobs', 'main.wasm.gz'));
  for (const name of ['cli.js', 'agent.js']) chmodSync(join(root, 'dist', name), 0o755);
}

module.exports = { bundle, bundleProvider };
