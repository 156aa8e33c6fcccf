// What `npm run bench` runs: the benchmarks that it is given by name, or all, each in a process of its own.
import { spawnSync } from 'node:child_process';
import { packageFile } from '../constructs/package-files';
import { quote } from '../src/model/text';

const BENCHMARKS = [
  'provider',
  'deploy',
  'rollouts',
  'iam',
  'read',
  'agents',
  'review',
  'logs',
  'evidence',
  'console',
  'visit',
  'audit',
];
const NEEDING_ROOT = ['visit', 'audit'];

function passes(name: string): boolean {
  console.log(`\n## ${name}`);
  const words = [packageFile('scripts', 'run.js'), `bench/${name}.ts`];
  return spawnSync(process.execPath, words, { stdio: 'inherit' }).status === 0;
}

function problemOf(asked: readonly string[]): string | undefined {
  const unknown = asked.find((name) => !BENCHMARKS.includes(name));
  if (unknown !== undefined) return `${quote(unknown)} is no benchmark; choose from ${BENCHMARKS.join(', ')}`;
  const skipped = asked.length === 0 && process.getuid?.() !== 0 ? NEEDING_ROOT : [];
  if (skipped.length > 0) console.log(`Skipping ${skipped.join(' and ')}, which need root.`);
  const chosen = asked.length > 0 ? asked : BENCHMARKS.filter((name) => !skipped.includes(name));
  const failed = chosen.filter((name) => !passes(name));
  return failed.length > 0 ? `failed, or missed a target: ${failed.join(', ')}` : undefined;
}

const problem = problemOf(process.argv.slice(3));
if (problem) console.error(`error: ${problem}`);
process.exitCode = problem ? 1 : 0;
