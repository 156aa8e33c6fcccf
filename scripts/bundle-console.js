const { createHash } = require('node:crypto');
const { mkdirSync, readFileSync, writeFileSync } = require('node:fs');
const { extname, join } = require('node:path');
const { gzipSync } = require('node:zlib');
const { build } = require('esbuild');

const root = join(__dirname, '..');
const source = join(root, 'src', 'console');
const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml' };

/** @param {string} text @param {'hex' | 'base64'} encoding @returns {string} */
const digestOf = (text, encoding) => createHash('sha256').update(text).digest(encoding);

/** @param {string} entry @returns {Promise<{ script: string, style: string }>} */
async function compile(entry) {
  const { outputFiles } = await build({
    entryPoints: [join(source, entry)],
    outdir: join(root, 'dist'),
    write: false,
    bundle: true,
    minify: true,
    format: 'iife',
    target: ['es2022', 'chrome120', 'firefox121', 'safari17'],
    logLevel: 'warning',
  });
  const textOf = (extension) => outputFiles.find(({ path }) => path.endsWith(extension)).text;
  return { script: textOf('.js'), style: textOf('.css') };
}

/** @param {string} template @param {Record<string, string>} parts @returns {string} */
function fill(template, parts) {
  return readFileSync(join(source, template), 'utf8').replace(/<!-- (\w+) -->/g, (_, name) => parts[name]);
}

/**
 * Builds the console's files, for the bundles that serve them. Tests read the copy in dist/console.json.
 * @returns {Promise<string>} JSON of what `ConsoleSettings.assets` holds.
 */
async function buildConsole() {
  const [page, player] = await Promise.all([compile('main.tsx'), compile('player/main.ts')]);
  const assets = {};
  const add = (name, text, more) => {
    const gzipped = gzipSync(text, { level: 9 }).toString('base64');
    assets[name] = { type: `${TYPES[extname(name)]}; charset=utf-8`, gzipped, ...more };
    return `/console/assets/${name}`;
  };
  const addLasting = (extension, text) => add(`${digestOf(text, 'hex').slice(0, 16)}${extension}`, text);

  const head = [
    `<link rel="icon" href="${addLasting('.svg', readFileSync(join(source, 'icon.svg'), 'utf8'))}" />`,
    `<link rel="stylesheet" href="${addLasting('.css', page.style)}" />`,
    `<script defer src="${addLasting('.js', page.script)}"></script>`,
  ];
  add('index.html', fill('index.html', { head: head.join('') }));
  // Inline, because a sandboxed page has no origin of its own to load from.
  const inline = { style: `<style>${player.style}</style>`, script: `<script>${player.script}</script>` };
  add('player.html', fill('player/index.html', inline), { scriptHash: `sha256-${digestOf(player.script, 'base64')}` });

  const json = JSON.stringify(assets);
  mkdirSync(join(root, 'dist'), { recursive: true });
  writeFileSync(join(root, 'dist', 'console.json'), json);
  return json;
}

module.exports = { buildConsole };
