// Times `opctl review` from two files to its printed lines, beside parsing the same files as YAML.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { reviewSources } from '../src/cli/commands/review';
import { reviewLines } from '../src/review/report/text';
import { interleaved, millisecondsOf, roundsOr } from './support/measure';
import { ratio, report } from './support/results';
import { Workbench } from './support/workbench';

const RESOURCES = Number(process.env.BENCH_RESOURCES ?? 10_000);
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

Workbench.run(async ({ folder }) => {
  function worksOn(resources: number): Record<'parse' | 'review', () => Promise<number>> {
    const [before, after] = [join(folder, `${resources}-old.yaml`), join(folder, `${resources}-new.yaml`)];
    writeFileSync(before, manifestOf(resources, false));
    writeFileSync(after, manifestOf(resources, true));
    const { verdict, changes } = reviewSources({}, before, after);
    console.log(`${resources} resources and ${resources / 20} statements: ${verdict}, in ${changes.length} changes`);
    // The parser's own check for repeated keys takes quadratic time, and would make the target easy.
    const parseFile = (file: string): unknown => parse(readFileSync(file, 'utf8'), { uniqueKeys: false });
    return {
      parse: () => millisecondsOf(async () => [before, after].map(parseFile)),
      review: () => millisecondsOf(async () => reviewLines(reviewSources({}, before, after))),
    };
  }
  const [small, large] = [worksOn(RESOURCES / 10), worksOn(RESOURCES)];
  const times = await interleaved(roundsOr(5), { ...large, reviewSmall: small.review });
  report([
    ratio('A review beside parsing its two files', times.review, times.parse, 'ms', { atMost: 3 }),
    ratio('The same review beside one of a tenth', times.review, times.reviewSmall, 'ms', { atMost: 12 }),
  ]);
});
