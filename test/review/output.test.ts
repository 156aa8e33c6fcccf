import { toCsv } from '../../src/review/access/csv';
import { findResource, findUser } from '../../src/review/access/find';
import { toHtml } from '../../src/review/access/html';
import { Matrix } from '../../src/review/access/matrix';
import { resourceTable } from '../../src/review/access/tables';
import { explain } from '../../src/review/access/why';
import { buildEstate } from '../../src/review/estate/build';
import { reviewMarkdown } from '../../src/review/report/markdown';
import { reviewSarif } from '../../src/review/report/sarif';
import { inNaturalOrder, rangesOf } from '../../src/review/words';
import { BASE, compare, described, edited, EVERYTHING, NOW, withStatements } from './support';

const HOSTILE = '=1+1,@team `x` <img src=x> [a](1) {0} "q"';
const withResources = (...names) =>
  edited(BASE, (m) => names.forEach((name) => (m.resources[name] = { type: 'LINUXHOST' })));
const estateOf = (manifest) => buildEstate(described(manifest));

test.each([
  [['E10', 'E2', 'E1', 'E3', 'E9', 'E11', 'E5'], 'E1–E3, E5, E9–E11'],
  [['db-08', 'db-09', 'db-10', 'x1', 'x2'], 'db-08–db-10, x1, x2'],
  [[...'abcdefgh'], 'a, b, c, d, e, f and 2 more'],
])('%j is written as %s', (names, text) => expect(rangesOf(inNaturalOrder(names))).toBe(text));

test("Markdown keeps all of users' text in code spans", () => {
  const after = {
    ...withResources(HOSTILE),
    checks: { suppress: [{ rule: 'no-log', reason: `one\n\n# two \`\`${HOSTILE}` }] },
  };
  const markdown = reviewMarkdown(compare(BASE, after));
  expect(markdown).toContain(`\`\` ${HOSTILE}: a new resource`);
  expect(markdown).toContain('one\\n\\n# two');
  expect(markdown.replace(/(?<!`)(`+)(?!`).*?(?<!`)\1(?!`)/g, '')).toMatch(/^[\w\s#*:.,()-]+$/);
});

test('Markdown fits a comment, says what it left out, and keeps room for suppressions', () => {
  const review = compare(BASE, {
    ...withResources('é'.repeat(200)),
    checks: { suppress: [{ rule: 'no-log', reason: 'The last word' }] },
  });
  const markdown = reviewMarkdown({ ...review, changes: Array(500).fill(review.changes[0]) });
  expect(Buffer.byteLength(markdown)).toBeLessThan(65_536);
  const [shown, rest] = [markdown.match(/^- \*\*high/gm).length, Number(/\*\*(\d+) more\*\*/.exec(markdown)[1])];
  expect([shown > 30, shown + rest, markdown.includes('The last word')]).toEqual([true, 500, true]);
});

test('SARIF has a rule, a level and a place for each change, and neither links nor placeholders', () => {
  const [run] = reviewSarif(compare(BASE, withResources(HOSTILE))).runs;
  expect(run).toMatchObject({
    properties: { verdict: 'wider' },
    tool: { driver: { rules: [{ id: 'wider/pre-approval' }] } },
  });
  expect(run.results).toMatchObject(
    ['error', 'warning'].map((level) => ({
      level,
      message: { text: expect.stringContaining('\\[a\\](1) {{0}}') },
      locations: [
        { physicalLocation: { artifactLocation: { uri: 'new.yaml' }, region: { startLine: expect.any(Number) } } },
      ],
    })),
  );
});

test('no cell of the CSV is a formula, and the page holds no markup but its own', () => {
  const table = resourceTable(new Matrix(estateOf(withResources(HOSTILE, '-2', '+a;=b', '@c')), NOW).resourceRows());
  const cells = toCsv(table)
    .split('\r\n')
    .map((row) => /^\uFEFF?("(?:[^"]|"")*")/.exec(row)?.[1]);
  expect(cells).toEqual(
    expect.arrayContaining([
      '"Resource"',
      `"'-2"`,
      `"'+a;'=b"`,
      `"'@c"`,
      `"'=1+1,'@team \`x\` <img src=x> [a](1) {0} ""q"""`,
      '"db1"',
    ]),
  );
  const page = toHtml(HOSTILE, { Resources: table });
  expect(page).toContain('&#60;img src=x&#62;');
  expect(page).not.toContain('<img');
});

test('the matrix has a row for each period, with its approvers', () => {
  const estate = estateOf(EVERYTHING);
  const rows = new Matrix(estate, NOW).resourceRows([findResource(estate, 'DB2')]);
  expect(
    rows.map(({ from, to, control, basis, preApproved, approvers }) => [
      from,
      to,
      control,
      basis,
      preApproved,
      approvers.map(({ name }) => name),
    ]),
  ).toEqual([
    [undefined, '2031-06-01T00:00:00Z', 'strict', 'assignment', ['INFRA_DIAG'], ['ann', 'bob']],
    ['2031-06-01T00:00:00Z', '2031-06-03T00:00:00Z', 'open', 'window', ['LOGS'], ['bob', 'cy']],
    ['2031-06-03T00:00:00Z', undefined, 'strict', 'assignment', ['INFRA_DIAG'], ['ann', 'bob']],
  ]);
  expect(() => findResource(estate, 'db1')).toThrow('write one of prod:db1, test:pay:db1');
});

test('maintenance is a period in which everything is pre-approved', () => {
  const estate = estateOf(edited(BASE, (m) => (m.assignments.all.autoApproveDuringMaintenance = true)));
  const rows = new Matrix(estate, NOW).resourceRows([findResource(estate, 'db1')]);
  expect(rows.map((row) => [row.maintenanceApproval, row.preApproved.includes('INFRA_FULL')])).toEqual([
    ['on', false],
    ['in force', true],
    ['on', false],
  ]);
});

const STATEMENTS = [
  'allow group staff to use operator-control in tenancy',
  'deny group staff to use operator-control in compartment prod:pay',
  "allow group staff to read users in tenancy where request.operation = 'GetUser'",
  "deny any-user to use operator-control-family in compartment prod where all {request.user.name = 'bob', request.utc-timestamp.day-of-week = 'Friday'}",
];
const governed = estateOf(edited(BASE, withStatements(...STATEMENTS)));

test("the matrix's permissions show where a denial takes them away", () => {
  expect(new Matrix(governed, NOW).permissionRows().filter(({ who }) => who === 'cy')).toMatchObject([
    { compartment: 'tenancy', always: ['use operator-control'], sometimes: ['read users'] },
    { compartment: 'prod:pay', always: ['read operator-control'], statements: expect.arrayContaining([STATEMENTS[1]]) },
  ]);
});

test.each([
  ['cy', 'operator_control_update', 'prod', {}, 'yes', STATEMENTS[0]],
  ['cy', 'use operator-control', 'pay', {}, 'no', STATEMENTS[1]],
  ['cy', 'USER_READ', 'test', {}, 'sometimes', STATEMENTS[2]],
  ['cy', 'USER_READ', 'test', { operation: 'GetUser' }, 'yes', STATEMENTS[2]],
  ['cy', 'USER_READ', 'test', { operation: 'Other' }, 'no', undefined],
  ['ann', 'approve', 'prod', {}, 'yes', 'allow group leads to use operator-control-accessrequest in compartment prod'],
  ['bob', 'approve', 'prod', {}, 'no', STATEMENTS[3]],
])('may %s %s in %s with %j? %s', (name, what, place, more, answer, statement) => {
  const compartment = [...governed.compartments.values()].find((each) => each.name === place);
  const resource = what === 'approve' ? findResource(governed, 'db1') : undefined;
  const result = explain(governed, {
    user: findUser(governed, name),
    what: [what],
    compartment,
    resource,
    time: NOW,
    ...more,
  });
  expect([result.answer, result.reasons.at(-1).statement]).toEqual([answer, statement]);
});

test('an administrator is no approver of a control that does not name them', () => {
  const resource = findResource(governed, 'db1');
  const { answer, reasons } = explain(governed, {
    user: findUser(governed, 'opctl-admin'),
    what: ['approve'],
    compartment: resource.compartment,
    resource,
    time: NOW,
  });
  expect([answer, ...reasons.map((each) => each.answer)]).toEqual(['no', 'no', 'yes']);
});
