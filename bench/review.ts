// Times `opctl review` from two files to its printed lines, beside parsing the same files as YAML.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse } from 'yaml';
import { reviewSources } from '../src/cli/commands/review';
import { table } from '../src/cli/output';
import { reviewLines } from '../src/review/report/text';

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
const RESOURCES = Number(process.env.BENCH_RESOURCES ?? 10_000);
const [MOST_OVER_PARSING, MOST_FOR_TEN_TIMES] = [3, 12];
const GRANTS = ['read operator-control-family', 'manage operator-control', 'use linux-hosts', 'manage log-groups'];
const CONDITIONS = [
  '',
  " where request.operation != 'DeleteOperatorControl'",
  '',
  " where request.utc-timestamp.time-of-day between '08:00:00Z' and '18:00:00Z'",
  " where target.resource.tag.Ops.Tier = 'test'",
];

/** For each 100 resources: a compartment, a control, a group of five users, and five statements. */
function manifestOf(resources: number, isNew: boolean): string {
  const sites = Array.from({ length: resources / 100 }, (_, site) => site);
  const each = (count: number, write: (site: number, index: number) => string): string[] =>
    sites.flatMap((site) => Array.from({ length: count }, (_, index) => write(site, index)));
  const next = (site: number): number => (site + 1) % sites.length;
  // The new side changes something at every site, and moves one machine of each to the next site's control.
  const machine = (site: number, index: number): string =>
    `m${(isNew && index === 0 ? next(site) : site) * 100 + index}`;
  const statement = (site: number, index: number): string => {
    const turn = site + index + Number(isNew && index === site % 5);
    return `allow group g${site} to ${GRANTS[turn % 4]} in compartment c${site}${CONDITIONS[turn % 5]}`;
  };
  return [
    ...['version: 1', 'logGroups: { audit: {} }', 'compartments:', ...each(1, (site) => `  c${site}: {}`)],
    ...['users:', ...each(5, (site, index) => `  u${site}-${index}: {}`)],
    'groups:',
    ...each(
      1,
      (site) =>
        `  g${site}: { members: [${[0, 1, 2, 3, 4].map((index) => `u${isNew && index === 0 && site % 3 === 0 ? next(site) : site}-${index}`).join(', ')}] }`,
    ),
    'resources:',
    ...each(100, (site, index) => `  m${site * 100 + index}: { type: LINUXHOST, compartment: c${site} }`),
    'controls:',
    ...each(1, (site) => {
      const terms = `preApproved: ${isNew && site % 4 === 0 ? 'all' : '[INFRA_DIAG]'}, approvals: ${1 + (site % 2)}`;
      return `  k${site}: { resourceType: LINUXHOST, ${terms}, approverGroups: [g${site}], log: { group: audit } }`;
    }),
    'assignments:',
    ...each(
      1,
      (site) =>
        `  a${site}:\n    control: k${site}\n    resources: [${Array.from({ length: 100 }, (_, index) => machine(site, index)).join(', ')}]`,
    ),
    'policies:',
    ...each(1, (site) =>
      [
        `  p${site}:\n    compartment: c${site}\n    statements:`,
        ...[0, 1, 2, 3, 4].map((index) => `      - ${statement(site, index)}`),
      ].join('\n'),
    ),
  ].join('\n');
}

function timed(work: () => unknown): number {
  const began = performance.now();
  work();
  return performance.now() - began;
}

const median = (times: number[]): number =>
  times.sort((first, second) => first - second)[times.length >> 1] ?? Number.NaN;

const folder = mkdtempSync(join(tmpdir(), 'opctl-bench-'));
try {
  const sizes = [RESOURCES / 10, RESOURCES].map((resources) => {
    const [before, after] = [join(folder, `${resources}-old.yaml`), join(folder, `${resources}-new.yaml`)];
    writeFileSync(before, manifestOf(resources, false));
    writeFileSync(after, manifestOf(resources, true));
    // The parser's own check for repeated keys takes quadratic time, and would make the target easy.
    const parseBoth = (): unknown =>
      [before, after].map((file): unknown => parse(readFileSync(file, 'utf8'), { uniqueKeys: false }));
    const reviewBoth = (): unknown => reviewLines(reviewSources({}, before, after));
    const { verdict, changes } = reviewSources({}, before, after);
    parseBoth();
    return {
      resources,
      verdict,
      changes: changes.length,
      parseBoth,
      reviewBoth,
      parsing: [] as number[],
      reviewing: [] as number[],
    };
  });
  for (let round = 0; round < ROUNDS; round++) {
    for (const size of sizes) {
      size.parsing.push(timed(size.parseBoth));
      size.reviewing.push(timed(size.reviewBoth));
    }
  }
  const [small, large] = sizes.map((size) => ({
    ...size,
    parse: median(size.parsing),
    review: median(size.reviewing),
  }));
  if (!small || !large) throw new Error('nothing was measured');
  const targets = [
    ['review over parsing', large.review / large.parse, MOST_OVER_PARSING],
    ['ten times the input', large.review / small.review, MOST_FOR_TEN_TIMES],
  ] as const;
  const rows = [small, large].map((size) =>
    [
      size.resources,
      size.resources / 20,
      size.verdict,
      size.changes,
      size.parse.toFixed(0),
      size.review.toFixed(0),
    ].map(String),
  );
  console.log(`Medians of ${ROUNDS} rounds on ${cpus().length} cores of ${cpus()[0]?.model}\n`);
  console.log(
    table([['resources', 'statements', 'verdict', 'changes', 'parse ms', 'review ms'], ...rows]).join('\n'),
    '\n',
  );
  for (const [name, ratio, most] of targets)
    console.log(`${name}: ${ratio.toFixed(2)}× (target: at most ${most}×)${ratio > most ? ' MISSED' : ''}`);
  if (targets.some(([, ratio, most]) => !(ratio <= most))) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
