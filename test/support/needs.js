// Tells what a test file needs from what it imports, directly or through other files of the tests.
const { existsSync, readFileSync } = require('node:fs');
const { dirname, join, resolve, sep } = require('node:path');

const TESTS = join(__dirname, '..');
const IMPORT = /(?:\bfrom |\bimport |\bimport\(|\brequire\()'([^']+)'/g;
/** The comment by which a file says that the product's code starts a program for it. */
const MARK = '// @starts-programs';
const LAUNCHERS = ['node:child_process', 'child_process', 'playwright-core', MARK];
const AUDITD_USERS = [join(__dirname, 'machine.ts'), join(__dirname, 'auditd.js')];

const direct = new Map();

/** The packages that a file imports, by name, and the files of the tests, by path. */
function directImportsOf(file) {
  if (!direct.has(file)) {
    const source = readFileSync(file, 'utf8');
    const imports = [...source.matchAll(IMPORT)].flatMap(([, name]) => {
      if (!name.startsWith('.')) return [name];
      const path = resolve(dirname(file), name);
      return path.startsWith(TESTS + sep) ? [`${path}.ts`, `${path}.js`].filter((each) => existsSync(each)) : [];
    });
    direct.set(file, source.includes(MARK) ? [...imports, MARK] : imports);
  }
  return direct.get(file);
}

function importsAny(file, wanted) {
  const reached = new Set([file]);
  for (const each of reached) {
    if (each.startsWith(TESTS + sep)) for (const next of directImportsOf(each)) reached.add(next);
  }
  return wanted.some((each) => reached.has(each));
}

const startsPrograms = (file) => importsAny(file, LAUNCHERS);
const needsAuditd = (file) => importsAny(file, AUDITD_USERS);

module.exports = { MARK, needsAuditd, startsPrograms };
