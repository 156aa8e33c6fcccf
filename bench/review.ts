// Times `opctl review` from two files, and from two folders, to its printed lines, beside parsing the same files as YAML.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { reviewSources } from '../src/cli/commands/review';
import { countOf } from '../src/model/text';
import { reviewLines } from '../src/review/report/text';
import { cpuMillisecondsOf, interleaved, roundsOr } from './support/measure';
import { ratio, report } from './support/results';
import { Workbench } from './support/workbench';

const RESOURCES = Number(process.env.BENCH_RESOURCES ?? 10_000);
const FILES = 50;
const GRANTS = ['read operator-control-family', 'manage operator-control', 'use linux-hosts', 'manage log-groups'];
const CONDITIONS = [
  '',
  " where request.operation != 'DeleteOperatorControl'",
  '',
  " where request.utc-timestamp.time-of-day between '08:00:00Z' and '18:00:00Z'",
  " where target.resource.tag.Ops.Tier = 'test'",
];

/** The lines of a manifest: those that a folder keeps in its core file, and those that it gives to teams. */
interface Sections {
  readonly core: string[];
  readonly teams: string[];
}

/** For each 100 resources: a compartment, a control, a group of five users, and five statements. */
function sectionsOf(resources: number, isNew: boolean, isIncluded: (site: number) => boolean): Sections {
  const sites = Array.from({ length: resources / 100 }, (_, site) => site);
  const each = (count: number, write: (site: number, index: number) => string): string[] =>
    sites.filter(isIncluded).flatMap((site) => Array.from({ length: count }, (_, index) => write(site, index)));
  const next = (site: number): number => (site + 1) % sites.length;
  // The new side changes something at every site, and moves one machine of each to the next site's control.
  const machine = (site: number, index: number): string =>
    `m${(isNew && index === 0 ? next(site) : site) * 100 + index}`;
  const statement = (site: number, index: number): string => {
    const turn = site + index + Number(isNew && index === site % 5);
    return `allow group g${site} to ${GRANTS[turn % 4]} in compartment c${site}${CONDITIONS[turn % 5]}`;
  };
  const core = [
    ...['logGroups: { audit: {} }', 'compartments:', ...each(1, (site) => `  c${site}: {}`)],
    ...['users:', ...each(5, (site, index) => `  u${site}-${index}: {}`)],
    'groups:',
    ...each(
      1,
      (site) =>
        `  g${site}: { members: [${[0, 1, 2, 3, 4].map((index) => `u${isNew && index === 0 && site % 3 === 0 ? next(site) : site}-${index}`).join(', ')}] }`,
    ),
    'controls:',
    ...each(1, (site) => {
      const terms = `preApproved: ${isNew && site % 4 === 0 ? 'all' : '[INFRA_DIAG]'}, approvals: ${1 + (site % 2)}`;
      return `  k${site}: { resourceType: LINUXHOST, ${terms}, approverGroups: [g${site}], log: { group: audit } }`;
    }),
  ];
  const teams = [
    'resources:',
    ...each(100, (site, index) => `  m${site * 100 + index}: { type: LINUXHOST, compartment: c${site} }`),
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
  ];
  return { core, teams };
}

/** The texts of one manifest, or of a core file and the teams' files. */
function textsOf(resources: number, isNew: boolean, files: number): string[] {
  const { core, teams } = sectionsOf(resources, isNew, () => true);
  const teamCount = Math.min(files - 1, resources / 100);
  const parts = Array.from(
    { length: teamCount },
    (_, team) => sectionsOf(resources, isNew, (site) => site % teamCount === team).teams,
  );
  return (teamCount > 0 ? [core, ...parts] : [[...core, ...teams]]).map((lines) => ['version: 1', ...lines].join('\n'));
}

Workbench.run(async ({ folder }) => {
  function worksOn(resources: number, files: number): Record<'parse' | 'review', () => Promise<number>> {
    const written: string[] = [];
    const [before = '', after] = [false, true].map((isNew) => {
      const side = join(folder, `${resources}-${files}-${isNew ? 'new' : 'old'}`);
      mkdirSync(side);
      for (const [index, text] of textsOf(resources, isNew, files).entries()) {
        const file = join(side, `part${index}.yaml`);
        writeFileSync(file, text);
        written.push(file);
      }
      return files > 1 ? side : join(side, 'part0.yaml');
    });
    const { verdict, changes } = reviewSources({}, before, after);
    const size = `${resources} resources and ${resources / 20} statements in ${countOf(written.length / 2, 'file')}`;
    console.log(`${size}: ${verdict}, in ${changes.length} changes`);
    // The parser's own check for repeated keys takes quadratic time, and would make the target easy.
    const parseFile = (file: string): unknown => parse(readFileSync(file, 'utf8'), { uniqueKeys: false });
    return {
      parse: () => cpuMillisecondsOf(() => written.map(parseFile)),
      review: () => cpuMillisecondsOf(() => reviewLines(reviewSources({}, before, after))),
    };
  }
  const results = [];
  for (const files of [1, FILES]) {
    const small = worksOn(RESOURCES / 10, Math.ceil(files / 10));
    const times = await interleaved(roundsOr(5), { ...worksOn(RESOURCES, files), reviewSmall: small.review });
    const what = files > 1 ? `A review of two folders of ${files} files` : 'A review of two files';
    results.push(
      ratio(`${what} beside parsing them`, times.review, times.parse, 'ms', { atMost: 3 }),
      ratio(`${what} beside one of a tenth`, times.review, times.reviewSmall, 'ms', { atMost: 12 }),
    );
  }
  report(results);
});
