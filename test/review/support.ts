import { App, TerraformStack } from 'cdktf';
import { stringify } from 'yaml';
import { Fleet } from '../../constructs';
import { describeManifest } from '../../src/manifest/describe';
import { parseLocated } from '../../src/manifest/load';
import { generateApiKey } from '../../src/model/keys';
import { review } from '../../src/review/review';
import { makeCertificate, scratch } from '../support/files';

export const NOW = new Date('2031-05-09T12:00:00Z');
export const window = (from, to) => ({ from: `2031-${from}T00:00:00Z`, to: `2031-${to}T00:00:00Z` });

/** `files` holds keys and certificates by their paths. */
export function locate({ files = {}, ...manifest }, file = 'fleet.yaml') {
  const text = stringify({ version: 1, ...manifest }, { aliasDuplicateObjects: false, lineWidth: 0 });
  return { text, ...parseLocated(text, file, (path) => files[path]) };
}

export const described = (manifest, file = 'fleet.yaml') => describeManifest(locate(manifest, file), { file });
/** Takes a source for all that there is. */
export const whole = (description) => ({ ...description, isEstate: true });
export const compare = (before, after) =>
  review(whole(described(before, 'old.yaml')), whole(described(after, 'new.yaml')), NOW);
export const compareLone = (before, after) => review(described(before, 'old.yaml'), described(after, 'new.yaml'), NOW);
export const summaries = ({ changes }, wanted = 'wider') =>
  changes.filter(({ direction }) => direction === wanted).map(({ summary }) => summary);

export function synthesize(manifest) {
  const stack = new TerraformStack(new App({ outdir: scratch(), stackTraces: false }), 'access');
  new Fleet(stack, 'fleet', { manifest: locate(manifest).manifest });
  return JSON.parse(JSON.stringify(stack.toTerraform()));
}

/** A copy of a manifest after some edits. */
export function edited(manifest, ...edits) {
  const copy = JSON.parse(JSON.stringify(manifest));
  for (const edit of edits) edit(copy);
  return copy;
}

export const BASE = {
  compartments: { prod: {}, pay: { parent: 'prod' }, test: {} },
  users: { ann: {}, bob: {}, cy: {} },
  groups: { leads: { members: ['ann', 'bob'] }, staff: { members: ['cy'] } },
  logGroups: { audit: { compartment: 'prod' } },
  resources: {
    db1: { type: 'LINUXHOST', compartment: 'prod', maintenanceWindows: [window('07-01', '07-02')] },
    db2: { type: 'LINUXHOST', compartment: 'prod' },
    db3: { type: 'LINUXHOST', compartment: 'prod' },
  },
  actions: {
    LOGS: {
      resourceTypes: ['LINUXHOST'],
      cages: {
        host: { readablePaths: ['/var/log/app'], commands: ['systemctl status app'], blockedCommands: ['curl'] },
      },
    },
  },
  controls: {
    strict: {
      resourceType: 'LINUXHOST',
      preApproved: ['INFRA_DIAG'],
      approverGroups: ['leads'],
      approvals: 2,
      maxDuration: '8h',
      recordOutput: true,
      operators: { nationalities: ['DE'], locations: ['DE', 'FR'] },
      log: { group: 'audit', retentionDays: 180 },
    },
  },
  assignments: { all: { control: 'strict', resources: ['db1', 'db2', 'db3'], syslog: { host: 'siem.example.com' } } },
  policies: { main: { statements: ['allow group staff to read operator-control in compartment prod'] } },
};

export const withStatements =
  (...statements) =>
  (manifest) =>
    void (manifest.policies.main.statements = statements);

const KEY = generateApiKey().publicKey;

/** Sets every key of every section that a backend stores. */
export const EVERYTHING = edited(BASE, (m) => {
  const tagged = { description: 'Costs ${5} or %{6}', tags: { team: 'db' }, definedTags: { 'Ops.Tier': 'gold' } };
  m.files = { 'key.pem': KEY, 'ca.pem': makeCertificate().cert };
  m.compartments.second = { name: 'pay', parent: 'test', ...tagged };
  m.users.cy = { email: 'cy@example.com', publicKeyFile: 'key.pem', ...tagged };
  m.groups = { ...m.groups, in: { members: ['bob'], ...tagged }, Administrators: { members: ['ann'] } };
  m.resources.twin = { name: 'db1', type: 'LINUXHOST', compartment: 'second', ...tagged };
  m.resources.vm = { type: 'AUTONOMOUSVMCLUSTER', id: 'ocid1.vmcluster.oc1..one', containerDatabases: ['a'] };
  Object.assign(m.actions.LOGS, { title: 'Logs', inherits: 'INFRA_DIAG', ...tagged });
  Object.assign(m.actions.LOGS.cages.host, { sudoPaths: [], aliases: { fix: '/opt/fix' } });
  Object.assign(m.controls.strict, { compartment: 'prod', message: 'Hello', notify: ['a@example.com'], ...tagged });
  m.controls.open = { resourceType: 'LINUXHOST', preApproved: ['LOGS'], approverGroups: ['in'], approvers: ['cy'] };
  m.controls.vms = { name: 'DEFAULT_OPERATOR_CONTROL', resourceType: 'AUTONOMOUSVMCLUSTER', preApproved: 'all' };
  Object.assign(m.controls.vms, { approverGroups: ['use_iam_policy'], log: { group: 'audit' } });
  Object.assign(m.assignments.all.syslog, { port: 514, caFile: 'ca.pem', hypervisorLogs: true, framing: 'newline' });
  m.assignments.twin = { control: 'open', resources: ['twin'], autoApproveDuringMaintenance: true, comment: 'Why' };
  m.assignments.timed = {
    control: 'open',
    resources: ['db2'],
    window: { from: '2031-06-01 02:00+02', to: '2031-06-03Z' },
  };
  m.nodes = { n1: { resource: 'db1', layer: 'host', description: 'The first' } };
});
