import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { loadSource } from '../../src/cli/review/sources';
import { generateApiKey } from '../../src/model/keys';
import { review } from '../../src/review/review';
import { testBackend } from '../support/backend';
import { ROOT, scratch, write } from '../support/files';
import { CLI, opctlIn, run } from '../support/process';
import { BASE, NOW, summaries, synthesize } from './support';

function repository() {
  const cwd = scratch();
  const git = (...args) =>
    execFileSync(
      'git',
      ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false', ...args],
      { cwd, encoding: 'utf8', stdio: 'pipe' },
    ).trim();
  const commit = () => (git('add', '-A'), git('commit', '--allow-empty', '-m', 'Change'), git('rev-parse', 'HEAD'));
  git('init', '-b', 'main');
  return { cwd, git, commit, read: (file) => readFileSync(join(cwd, file), 'utf8') };
}

/** Stand-ins for installing the package, which would take a registry: `npx --no -- opctl` is the built command. */
const tools = scratch();
chmodSync(write(tools, 'npm', '#!/bin/sh\n[ "$*" = ci ]\n'), 0o755);
chmodSync(
  write(
    tools,
    'npx',
    `#!/bin/sh\n[ "$1 $2 $3" = '--no -- opctl' ] || exit 127\nshift 3\nexec '${process.execPath}' '${CLI}' "$@"\n`,
  ),
  0o755,
);

const SYSTEMS = {
  github: {
    file: '.github/workflows/opctl.yml',
    script: ({ jobs }, name) => jobs[name].steps.flatMap((step) => step.run ?? []),
    // A pull request's job sees the result of the merge.
    checkOut: ({ git }) => (
      git('checkout', '--detach', 'main'),
      git('merge', '--no-ff', '-m', 'Merge', 'change'),
      { ACCEPTED: 'false' }
    ),
    accept: () => ({ ACCEPTED: 'true' }),
  },
  gitlab: {
    file: '.gitlab-ci.yml',
    script: (jobs, name) => [...jobs['.opctl'].before_script, ...jobs[`opctl-${name}`].script],
    checkOut: ({ git }) => ({
      CI_MERGE_REQUEST_DIFF_BASE_SHA: git('merge-base', 'main', 'change'),
      CI_COMMIT_SHA: git('rev-parse', 'change'),
      CI_MERGE_REQUEST_LABELS: `access-approved::${git('rev-parse', 'main')}`,
    }),
    accept: ({ CI_COMMIT_SHA }) => ({ CI_MERGE_REQUEST_LABELS: `urgent,access-approved::${CI_COMMIT_SHA}` }),
  },
};

test.each(Object.keys(SYSTEMS))(
  'the %s workflow blocks what widens, deploys on merge and finds drift',
  async (name) => {
    const [system, repo] = [SYSTEMS[name], repository()];
    const { cwd, git, commit, read } = repo;
    if (name === 'gitlab') git('remote', 'add', 'origin', 'git@gitlab.example.com:team/access.git');
    commit();
    git('checkout', '-b', 'change');
    await opctlIn(scratch(), { cwd }).ok(['init']);
    commit();
    const workflow = parse(read(system.file));
    async function job(id, env) {
      const summary = join(scratch(), 'summary');
      const options = { cwd, env: { PATH: `${tools}:${process.env.PATH}`, GITHUB_STEP_SUMMARY: summary, ...env } };
      const { status, output } = await run('bash', ['-e', '-c', system.script(workflow, id).join('\n')], options);
      return { status, output: output + (existsSync(summary) ? readFileSync(summary, 'utf8') : '') };
    }

    const request = system.checkOut(repo);
    expect(
      await Promise.all([
        job('check', {}),
        job('review', request),
        job('review', { ...request, ...system.accept(request) }),
      ]),
    ).toMatchObject([
      { status: 0 },
      {
        status: name === 'github' ? 1 : 2,
        output: expect.stringContaining('`db-1: a new resource, on which no approval is needed for INFRA_DIAG`'),
      },
      { status: 0 },
    ]);
    expect(existsSync(join(cwd, '.opctl'))).toBe(false);

    git('checkout', 'main');
    git('merge', 'change');
    const { home, admin } = await testBackend();
    expect(await job('deploy', { OPCTL_HOME: home })).toMatchObject({ status: 0 });
    expect(await job('drift', { OPCTL_HOME: home })).toMatchObject({
      status: 0,
      output: expect.stringContaining('No drift'),
    });
    expect(existsSync(join(home, 'state/access.tfstate'))).toBe(false);
    await opctlIn(home, { cwd }).ok(['import', join(home, 'again.yaml')]);
    expect(readFileSync(join(home, 'again.yaml'), 'utf8')).not.toMatch(/writeStatements|policies:/);
    await admin.policy(['allow group approvers to manage policies in tenancy']);
    expect(await job('drift', { OPCTL_HOME: home })).toMatchObject({
      status: 2,
      output: expect.stringContaining('can now manage policies in the tenancy'),
    });

    // A faulty manifest is no widening that a label could accept, and what only narrows needs none.
    git('checkout', 'change');
    write(cwd, 'fleet.yaml', read('fleet.yaml').replace('[INFRA_DIAG]', 'none'));
    commit();
    const next = system.checkOut(repo);
    expect(await job('review', next)).toMatchObject({
      status: 0,
      output: expect.stringContaining('Verdict: narrower'),
    });
    write(cwd, 'fleet.yaml', 'version: 2');
    expect((await job('review', { ...next, ...system.accept(next) })).status).toBe(1);
  },
);

describe('REV:PATH', () => {
  const { cwd, commit } = repository();
  const compare = (...sides) => review(...sides.map((side) => loadSource(side).description), NOW);
  beforeAll(() => {
    write(
      cwd,
      'access/fleet.yaml',
      Buffer.from('\uFEFFversion: 1\r\nusers: { ann: { publicKeyFile: ..\\keys\\ann.pem } }\r\n', 'utf16le'),
    );
    write(cwd, 'keys/ann.pem', generateApiKey().publicKey);
    write(cwd, 'out/stacks/access/cdk.tf.json', JSON.stringify(synthesize(BASE)));
    commit();
    write(cwd, 'keys/ann.pem', generateApiKey().publicKey);
    process.chdir(cwd);
  });
  afterAll(() => process.chdir(ROOT));

  test('reads key files from the revision too, from any folder', async () => {
    const { status, stdout } = await opctlIn(scratch(), { cwd: join(cwd, 'access') })([
      'review',
      'HEAD:./fleet.yaml',
      'fleet.yaml',
    ]);
    expect([status, stdout]).toEqual([
      2,
      expect.stringMatching(/has a new API key[^]*loses the API key[^]*Cause: HEAD:.\/fleet.yaml:2/),
    ]);
    expect(summaries(compare('HEAD:access/fleet.yaml', 'main:access/fleet.yaml'))).toEqual([]);
  });

  test("reads CDKTF's output folder", () => {
    expect(loadSource('HEAD:out').description.declarations.length).toBeGreaterThan(20);
    expect(compare('HEAD:out', join(cwd, 'out/stacks/access')).verdict).toBe('same');
  });

  test.each([
    ['nowhere:access/fleet.yaml', 'git knows no revision "nowhere"'],
    ['--output=x:access/fleet.yaml', 'git knows no revision'],
    ['HEAD:fleet.yaml', 'cannot read HEAD:fleet.yaml: there is no such file'],
    ['HEAD:keys', 'holds no manifest and no synthesized stack'],
  ])('refuses %s', (side, message) => expect(() => loadSource(side)).toThrow(message));
});
