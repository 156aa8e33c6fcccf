import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { App } from 'cdktf';
import { parse } from 'yaml';
import { loadLive } from '../../src/cli/review/live';
import { loadSource } from '../../src/cli/review/sources';
import { Client } from '../../src/client/client';
import { collectionPath, objectPath } from '../../src/client/paths';
import { loadProfile } from '../../src/client/profile';
import { generateApiKey } from '../../src/model/keys';
import * as KINDS from '../../src/model/kinds';
import { ACCESS_LOG_SOURCE } from '../../src/model/kinds/logging';
import { drift } from '../../src/review/drift';
import { strayText } from '../../src/review/report/text';
import { review } from '../../src/review/review';
import { readPlan } from '../../src/review/sources/plan';
import { ManifestStack } from '../../stacks/access';
import { testBackend } from '../support/backend';
import { scratch, write } from '../support/files';
import { opctlIn, succeed } from '../support/process';
import { workspace } from '../support/terraform';
import { compare, described, edited, EVERYTHING, locate, NOW, summaries, whole } from './support';

const reviewPlan = (json) => {
  const { before, after } = readPlan(JSON.parse(json), 'plan.json');
  return review(whole(before), whole(after), NOW);
};

function apiOf(config) {
  const client = new Client(loadProfile({ config }));
  const send = async (method, path, body) => (await client.request({ method, path, body })).body;
  return {
    create: (kind, body, parents = body) => send('POST', collectionPath(kind, parents), body),
    update: (kind, { id }, body) => send('PUT', objectPath(kind, id), body),
    remove: (kind, { id }) => send('DELETE', objectPath(kind, id)),
    find: async (kind, test) =>
      (await loadLive({ config })).declarations.find((each) => each.kind === kind && test(each.values)),
  };
}

describe('a deployed manifest', () => {
  let backend, api, terraform;
  const outdir = scratch();
  const driftOf = async (manifest, ignored?) => drift(described(manifest), await loadLive(backend), NOW, ignored);

  async function plan(manifest) {
    const app = new App({ outdir, stackTraces: false });
    new ManifestStack(app, 'access', locate(manifest).manifest, { home: backend.home, configFile: backend.config });
    app.synth();
    terraform ??= await succeed('terraform', ['init', '-plugin-dir=terraform.d/plugins'], {
      cwd: join(outdir, 'stacks/access'),
    }).then(
      () =>
        (...args) =>
          succeed('terraform', args, { cwd: join(outdir, 'stacks/access') }),
    );
    await terraform('plan', '-out=saved');
    return reviewPlan((await terraform('show', '-json', 'saved')).stdout);
  }

  beforeAll(async () => {
    backend = await testBackend();
    api = apiOf(backend.config);
  });

  test("a plan's review is that of the manifests, with every id still to be made", async () => {
    const first = { ...EVERYTHING, checks: { suppress: [{ rule: 'no-log', reason: 'Costs ${5}' }] } };
    const planned = await plan(first);
    expect(summaries(planned).sort()).toEqual(summaries(compare({}, EVERYTHING)).sort());
    expect(planned.suppressions).toMatchObject([{ reason: 'Costs ${5}' }]);
    await terraform('apply', 'saved');

    const second = edited(EVERYTHING, (m) => {
      m.groups.fresh = { members: ['cy'] };
      m.controls.fresh = { resourceType: 'LINUXHOST', preApproved: 'all', approverGroups: ['fresh', 'leads'] };
      m.assignments.fresh = { control: 'fresh', resources: [m.assignments.all.resources.pop()] };
    });
    const [changed, expected] = [await plan(second), compare(EVERYTHING, second)];
    expect(summaries(changed)).toContain('db3: full root access no longer needs approval');
    expect(changed.changes.map(({ summary }) => summary).sort()).toEqual(
      expected.changes.map(({ summary }) => summary).sort(),
    );
    expect(changed.changes[0].causes[0].address).toBe('opctl_operator_control_assignment.db3.resource_id');
  });

  test('has no drift from its manifest or from what is imported, which its own state cannot always take', async () => {
    expect(await driftOf(EVERYTHING)).toMatchObject({ hasDrift: false, objects: [], changes: [] });
    const [cwd, opctl] = [scratch(), opctlIn(backend.home)];
    expect((await opctl(['import'], { cwd })).stderr).toMatch(/in its state, and the new manifest would destroy that/);
    const imported = await opctlIn(scratch(), { cwd }).json(['import', '--config', backend.config]);
    expect(imported).toMatchObject({ leftOut: [], problems: [] });
    expect(readFileSync(join(cwd, 'fleet.yaml'), 'utf8')).not.toContain('keep:');
    const { description } = loadSource(join(cwd, 'fleet.yaml'));
    expect(drift(description, await loadLive(backend), NOW).hasDrift).toBe(false);
  });

  test('drifts when objects are changed, made and removed outside Terraform', async () => {
    await api.update(KINDS.CONTROL, await api.find(KINDS.CONTROL, (each) => each.operatorControlName === 'strict'), {
      isOutputRecorded: false,
      description: 'Other',
    });
    await api.remove(KINDS.ASSIGNMENT, await api.find(KINDS.ASSIGNMENT, (each) => each.resourceName === 'db3'));
    const [administrator, leads] = [
      await api.find(KINDS.USER, ({ name }) => name === 'opctl-admin'),
      await api.find(KINDS.GROUP, ({ name }) => name === 'leads'),
    ];
    const { fingerprint } = await api.create(
      KINDS.API_KEY,
      { key: generateApiKey().publicKey },
      { userId: administrator.id },
    );
    const eve = await api.create(KINDS.USER, { name: 'eve', description: '' });
    await api.create(KINDS.MEMBERSHIP, { userId: eve.id, groupId: leads.id });

    const result = await driftOf(EVERYTHING);
    expect(result.objects.map(strayText)).toEqual([
      'user:eve is not declared',
      'user_group_membership:leads/eve is not declared',
      `api_key:opctl-admin/${fingerprint} is not declared; opctl-admin uploaded it`,
      'operator_control:prod/strict differs in description and isOutputRecorded',
      'operator_control_assignment:prod/db3 is declared, and not in the backend',
    ]);
    expect(summaries(result)).toEqual(
      expect.arrayContaining([
        'db1: eve can now approve',
        'db3: INFRA_UPDATE_RESTART no longer needs approval',
        `opctl-admin: has a new API key ${fingerprint}`,
      ]),
    );
    const rest = await driftOf(EVERYTHING, ['*eve', 'api_key:opctl-admin/*']);
    expect([rest.objects.length, /eve|key/.test(summaries(rest).join())]).toEqual([2, false]);
  });

  test('is not read by someone who could see only part of it', async () => {
    const statements = [
      'allow group staff to read all-resources in tenancy',
      'deny group staff to inspect linux-hosts in compartment test',
    ];
    await api.create(KINDS.POLICY, { name: 'partial', description: '', compartmentId: backend.tenancy, statements });
    await Promise.all(['cy', 'bob'].map((name) => opctlIn(backend.home).ok(['user', 'key', name])));
    await expect(loadLive({ ...backend, profile: 'cy' })).rejects.toThrow(
      'may not inspect LINUXHOST in compartment test',
    );
    await expect(loadLive({ ...backend, profile: 'bob' })).rejects.toThrow('takes "read all-resources in tenancy"');
  });
});

test('what was made through the API is imported, and the next plan changes nothing', async () => {
  const { config, home, tenancy: compartmentId } = await testBackend();
  const [api, cwd] = [apiOf(config), scratch()];
  const place = await api.create(KINDS.COMPARTMENT, { name: 'null', description: 'Ends in a line break\n' });
  const topic = await api.create(KINDS.TOPIC, { name: 'alerts', compartmentId });
  const administrator = await api.find(KINDS.USER, () => true);
  const terms = {
    operatorControlName: 'twin: #1',
    compartmentId,
    resourceType: 'LINUXHOST',
    approverGroupsList: [],
    approversList: [administrator.id],
  };
  const controls = [
    await api.create(KINDS.CONTROL, { ...terms, isFullyPreApproved: false, notificationTopicId: topic.topicId }),
    await api.create(KINDS.CONTROL, { ...terms, isFullyPreApproved: true, preApprovedOpActionList: ['INFRA_DIAG'] }),
  ];
  await api.create(KINDS.LOG_GROUP, { displayName: 'audit', compartmentId });
  const { id: logGroupId } = await api.find(KINDS.LOG_GROUP, () => true);
  const configuration = { compartmentId, source: { ...ACCESS_LOG_SOURCE, resource: controls[1].id } };
  await api.create(KINDS.LOG, { displayName: 'own name', logType: 'SERVICE', configuration }, { logGroupId });
  for (const [index, resourceCompartmentId] of [compartmentId, place.id].entries()) {
    const { id } = await api.create(KINDS.RESOURCE, {
      name: '007',
      resourceType: 'LINUXHOST',
      compartmentId: resourceCompartmentId,
    });
    await api.create(KINDS.ASSIGNMENT, {
      ...{
        operatorControlId: controls[index].id,
        compartmentId,
        resourceCompartmentId,
        resourceId: id,
        resourceName: 'other',
      },
      ...{ resourceType: 'LINUXHOST', isEnforcedAlways: true, remoteSyslogServerAddress: 'unused.example.com' },
    });
  }

  const opctl = opctlIn(home, { cwd });
  const { imports, ...imported } = await opctl.json(['import']);
  expect(imported).toEqual({ written: ['fleet.yaml'], leftOut: ['notification_topic:alerts'], problems: [] });
  expect(Object.values(parse(readFileSync(join(cwd, 'fleet.yaml'), 'utf8')).assignments)).toMatchObject([
    { writeStatements: false },
    { writeStatements: false },
  ]);
  expect((await opctl.json(['deploy', 'fleet.yaml', '--auto-approve'])).changes).toEqual([]);
  const { resources } = JSON.parse(readFileSync(join(home, 'state/access.tfstate'), 'utf8'));
  expect([imports.length, resources.filter(({ mode }) => mode === 'managed').length]).toEqual([10, 10]);
  await opctl.ok(['drift', 'fleet.yaml', '--ignore', 'notification_topic:*']);
  expect((await opctl(['import'])).stderr).toContain('fleet.yaml exists already');
});

test('in a plan of HCL, references are followed and other unknown values are wider', async () => {
  const space = await workspace((await testBackend()).config);
  space.configure(`
    data "opctl_tenancy" "this" {}
    resource "terraform_data" "later" { input = 2 }
    resource "opctl_group" "leads" {
      name        = "leads"
      description = ""
    }
    resource "opctl_operator_control" "main" {
      operator_control_name = "DEFAULT_OPERATOR_CONTROL"
      compartment_id        = data.opctl_tenancy.this.id
      resource_type         = "LINUXHOST"
      is_fully_pre_approved = true
      approver_groups_list  = [opctl_group.leads.id]
      number_of_approvers   = terraform_data.later.output
    }`);
  await space.ok('plan', '-out=saved');
  const file = write(space.folder, 'plan.json', (await space.ok('show', '-json', 'saved')).stdout);
  const { status, stdout } = await opctlIn(scratch())(['review', file, '--whole', '--format', 'json']);
  const result = JSON.parse(stdout);
  expect([status, result.verdict, result.changes[0].summary]).toEqual([
    2,
    'wider',
    'any unassigned LINUXHOST: full root access no longer needs approval',
  ]);
  expect(result.changes.flatMap(({ uncertainty }) => uncertainty ?? [])).toEqual([
    'number_of_approvers is known only after the apply',
  ]);
});
