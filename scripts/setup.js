// Brings node_modules and dist up to date. It runs before anything is installed, so it needs nothing but Node.
const { spawnSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');
const SOURCES = ['src', 'constructs', 'stacks', 'scripts', 'package.json', 'package-lock.json'];

/** @param {string[]} paths @returns {string} */
function digestOf(paths) {
  const hash = createHash('sha256');
  for (const path of paths.map((name) => join(root, name))) {
    const files = statSync(path).isDirectory()
      ? readdirSync(path, { recursive: true }).map((name) => join(path, name))
      : [path];
    for (const file of files.sort().filter((each) => statSync(each).isFile()))
      hash.update(file).update(readFileSync(file));
  }
  return hash.digest('hex');
}

/** @param {string} stamp @param {string[]} inputs @param {() => Promise<void> | void} work */
async function unlessCurrent(stamp, inputs, work) {
  const [file, digest] = [join(root, stamp), digestOf(inputs)];
  if (existsSync(file) && readFileSync(file, 'utf8') === digest) return;
  await work();
  writeFileSync(file, digest);
}

/** @returns {boolean} Whether everything in the lock file is there already, however it was installed. */
function isInstalled() {
  const { packages } = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8'));
  return Object.entries(packages).every(([path, { version, optional, inBundle }]) => {
    const manifest = join(root, path, 'package.json');
    return (
      optional || inBundle || (existsSync(manifest) && JSON.parse(readFileSync(manifest, 'utf8')).version === version)
    );
  });
}

function install() {
  if (isInstalled()) return;
  console.error('Installing dependencies (about a minute, once)…');
  // Every native part comes prebuilt, so no install script has to run.
  const options = ['--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  const { status } = spawnSync('npm', ['ci', ...options], { cwd: root, stdio: ['ignore', 2, 2] });
  if (status !== 0) throw new Error('npm ci failed');
}

function writeTypes() {
  const words = [require.resolve('typescript/bin/tsc'), '-p', 'tsconfig.build.json'];
  const { status } = spawnSync(process.execPath, words, { cwd: root, stdio: ['ignore', 2, 2] });
  if (status !== 0) throw new Error('the type declarations could not be written');
}

async function main() {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major < 20 || (major === 20 && minor < 19))
    throw new Error(`install Node.js 20.19 or later; this is ${process.version}`);
  await unlessCurrent('node_modules/.opctl-installed', ['package-lock.json'], install);
  const build = () => {
    console.error('Building…');
    return require('./bundle').bundle();
  };
  if (process.argv.includes('--rebuild')) rmSync(join(root, 'dist'), { recursive: true, force: true });
  await unlessCurrent('dist/.built', SOURCES, build);
  if (process.argv.includes('--types')) await unlessCurrent('dist/.typed', SOURCES, writeTypes);
}

main().catch((error) => {
  console.error(`error: ${error.message}`);
  process.exitCode = 1;
});
