// Tells what a test file needs from what it imports, directly or through other files of the tests.
const { existsSync, readFileSync } = require('node:fs');
const { dirname, join, resolve, sep } = require('node:path');

const TESTS = join(__dirname, '..');
const IMPORT = /(?:\bfrom |\bimport |\bimport\(|\brequire\()'([^']+)'/g;
/** The comment by which a file says that the product's code starts a program for it. */
const MARK = '// @starts-programs';
const LAUNCHERS = ['node:child_process', 'child_process', 'playwright-core', MARK];
/** Where the helpers that use the audit daemon are defined, among others that do not. */
const MACHINE = join(__dirname, 'machine.ts');
const AUDITD_HELPERS = /\b(describeAsRoot|newMachine)\b/;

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

function reachedFrom(file) {
  const reached = new Set([file]);
  for (const each of reached) {
    if (each.startsWith(TESTS + sep)) for (const next of directImportsOf(each)) reached.add(next);
  }
  return [...reached];
}

const usesAuditd = (file) =>
  file.startsWith(TESTS + sep) && file !== MACHINE && AUDITD_HELPERS.test(readFileSync(file, 'utf8'));

const startsPrograms = (file) => reachedFrom(file).some((each) => LAUNCHERS.includes(each));
const needsAuditd = (file) => reachedFrom(file).some(usesAuditd);

module.exports = { MARK, needsAuditd, startsPrograms };
