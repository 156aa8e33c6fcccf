import { execFileSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { parse, stringify } from 'yaml';
import { describeEstate } from '../../src/manifest/describe';
import { parseEstate } from '../../src/manifest/estate';
import { generateApiKey } from '../../src/model/keys';
import { review } from '../../src/review/review';
import { FLEET, ROOT, scratch, write } from '../support/files';
import { opctlIn } from '../support/process';
import { compare, compareLone, edited, NOW, summaries } from './support';

const ESTATE = {
  core: {
    users: { a: {}, b: {} },
    groups: { sec: { members: ['a'] } },
    controls: { strict: { resourceType: 'LINUXHOST', approverGroups: ['sec'] } },
  },
  pay: {
    resources: { db: { type: 'LINUXHOST' } },
    nodes: { n1: { resource: 'db', layer: 'host' } },
    assignments: { all: { control: 'strict', resources: ['db'] } },
  },
};
const textOf = (manifest) => stringify({ version: 1, ...manifest }, { aliasDuplicateObjects: false });
const folderOf = (estate) =>
  describeEstate(
    parseEstate(Object.entries(estate).map(([name, each]) => ({ file: `${name}.yaml`, text: textOf(each) }))),
  );

function rename({ pay }) {
  pay.resources = { main: { ...pay.resources.db, name: 'db' } };
  pay.nodes.n1.resource = 'main';
  pay.assignments.all.resources = ['main'];
}
const handOver = (estate) => ((estate.shop = estate.pay), (estate.pay = {}));
const renameFile = (estate) => ((estate.shop = estate.pay), delete estate.pay);

test.each([
  ['a renamed entry', rename, 'pay', { from: 'resources.db', to: 'resources.main' }],
  ['an entry in another file', handOver, 'shop', { from: 'resources.db', to: 'resources.db' }],
  ['a renamed file', renameFile, 'shop', { from: 'stacks.pay', to: 'stacks.shop' }],
])('%s replaces the machine, unless it has moved', (_, edit, file, move) => {
  const after = edited(ESTATE, edit);
  expect(review(folderOf(ESTATE), folderOf(after), NOW).changes).toMatchObject([
    { direction: 'wider', kind: 'replacement', example: expect.stringMatching(/its node n1 .*"moved"/) },
  ]);
  after[file].moved = [move];
  expect(review(folderOf(ESTATE), folderOf(after), NOW).changes).toEqual([]);
  expect(review(folderOf(after), folderOf(after), NOW).changes).toEqual([]);
});

test('a lone file with a moved entry is the same, and under another stack it is not', () => {
  const before = { ...ESTATE.core, ...ESTATE.pay, stack: 'pay' };
  const { pay: after } = edited({ pay: before }, rename);
  expect(compareLone(before, { ...after, moved: [{ from: 'resources.db', to: 'resources.main' }] }).changes).toEqual(
    [],
  );
  expect(compareLone(before, { ...before, stack: 'shop' }).changes).toMatchObject([{ kind: 'replacement' }]);
});

test('a window that is over gives nobody anything, though its control names other approvers', () => {
  const before = parse(readFileSync(FLEET, 'utf8'));
  const during = (year) =>
    edited(before, ({ assignments }) => {
      const window = { from: `${year}-01-01T00:00:00Z`, to: `${year}-01-02T00:00:00Z` };
      assignments.old = { control: 'qa', resources: ['E1'], window };
    });
  expect([compare, compareLone].map((each) => each(before, during(2020)).changes)).toEqual([[], []]);
  expect(summaries(compare(before, during(2040)))).toContainEqual(expect.stringContaining('accessrequest'));
});

describe('a folder in git', () => {
  const cwd = scratch();
  const opctl = opctlIn(scratch(), { cwd });
  const git = (...words) =>
    execFileSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@example.com', ...words], { cwd });
  const core = edited(ESTATE.core, (m) => (m.users.a.publicKeyFile = 'keys/a.pem'));

  beforeAll(() => {
    write(cwd, 'access/core.yaml', textOf(core));
    write(cwd, 'access/keys/a.pem', generateApiKey().publicKey);
    write(cwd, 'teams/pay.yaml', textOf(ESTATE.pay));
    symlinkSync('../teams', `${cwd}/access/teams`);
    for (const words of [
      ['init', '-q'],
      ['add', '.'],
      ['commit', '-qm', 'First'],
    ])
      git(...words);
    write(cwd, 'access/core.yaml', textOf(edited(core, (m) => m.groups.sec.members.push('b'))));
  });

  test("shows a core file's new member as an approver on a team's machine, and the file alone as uncertain", async () => {
    const [folder, file] = await Promise.all(
      ['./access', 'access/core.yaml'].map((path) => opctl(['review', `HEAD:${path}`, path])),
    );
    const [, shown] = /core\.yaml\n(Verdict[^`]*)\n```/.exec(readFileSync(`${ROOT}/docs/review.md`, 'utf8'));
    expect(folder).toMatchObject({ status: 2, stdout: expect.stringContaining('db: b can now approve') });
    expect(folder.stdout).not.toContain('Not certain');
    expect(file).toMatchObject({
      status: 2,
      stdout: expect.stringContaining(shown),
    });
    expect(await opctl.json(['access', 'approvers', 'db', '--from', 'HEAD:access'])).toMatchObject([
      { approvers: [expect.objectContaining({ name: 'a' })] },
    ]);
  });

  test('is refused if a part of it lies outside the revision', async () => {
    symlinkSync(scratch(), `${cwd}/access/outside`);
    git('add', 'access/outside');
    git('update-index', '--add', '--cacheinfo', `160000,${'1'.repeat(40)},teams/module`);
    git('commit', '-qm', 'Second');
    expect((await opctl(['review', 'HEAD:access', 'HEAD:access'])).stderr).toMatch(
      /outside: it leads out of the repository/,
    );
    expect((await opctl(['review', 'HEAD:teams', 'HEAD:teams'])).stderr).toMatch(/module: it is a submodule/);
  });
});
