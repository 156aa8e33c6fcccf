const { createHash } = require('node:crypto');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { transformSync, version } = require('esbuild');

const THIS_FILE = readFileSync(join(__dirname, 'transform.js'), 'utf8');
/** Packages that a worker loads once. Loading them anew for each test file would take a second each time. */
const LOADED_ONCE = /\brequire(?=\("(oci-[a-z]+|kysely|fastify|pg|libsql|nodemailer|asn1js)"\))/g;

module.exports = {
  process(source, sourcefile) {
    const { code } = transformSync(source, {
      loader: sourcefile.endsWith('.sh') ? 'text' : 'ts',
      format: 'cjs',
      target: 'node20',
      sourcemap: 'inline',
      sourcefile,
      supported: { 'dynamic-import': false },
    });
    return { code: code.replace(LOADED_ONCE, 'WORKER.require') };
  },
  getCacheKey: (source, sourcefile) =>
    createHash('sha256').update([THIS_FILE, version, sourcefile, source].join('\0')).digest('hex').slice(0, 32),
};
