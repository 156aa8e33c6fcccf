import fc from 'fast-check';
import { generateApiKey } from '../../src/model/keys';
import { makeCertificate } from '../support/files';

export const PEMS = { 'key.pem': generateApiKey().publicKey, 'ca.pem': makeCertificate().cert };

const one = (...values) => fc.constantFrom(...values);
/** An entry in which each key may be left out, except those that are required. */
const entry = (keys, ...requiredKeys) => fc.record(keys, { requiredKeys });
const section = (names, make) =>
  fc.record(Object.fromEntries(names.map((name) => [name, make(name)])), { requiredKeys: names });
const some = (values) => fc.shuffledSubarray(values, { minLength: 1 });
const during = (from, to) => ({ from: `2031-${from} 02:00+02:00`, to: `2031-${to}T00:00:00.250Z` });

const TEXT = one('Plain', 'Costs ${5} or %{6}', '${TfToken[TOKEN.1]}', '-1.888154589708815e+289');
const TAGS = { tags: one({ team: 'db' }, { team: 'web', tier: '1' }), definedTags: one({ 'Ops.Tier': 'gold' }) };
const DESCRIBED = { description: TEXT, ...TAGS };
// Among the names are reserved words of the policy language, and keys that Terraform could not take as they are.
const COMPARTMENTS = ['prod', 'in', 'pay.eu', 'twin', 'old'];
const USERS = ['ann', 'bob@example.com', 'outsider'];
const GROUPS = ['sec', 'where', 'legacy', 'Administrators'];
const RESOURCES = ['db', 'db 2', 'Datenbank/ü'];
const CONTROLS = ['strict', 'open door', 'fallback'];
const PLACE = one(...COMPARTMENTS);
const PLACED = { compartment: PLACE, ...DESCRIBED };

const control = (key) =>
  entry(
    {
      resourceType: one('LINUXHOST'),
      preApproved: fc.oneof(one('all', 'none'), some(['INFRA_DIAG', 'infra_full', 'look'])),
      approverGroups: fc.oneof(one(['use_iam_policy']), some(GROUPS)),
      approvers: some(USERS),
      approvals: one(1, 2),
      maxDuration: one('90m', '2d'),
      recordOutput: fc.boolean(),
      operators: entry({ nationalities: one(['DE']), locations: one(['DE', 'FR']) }),
      message: TEXT,
      notify: one(['a@example.com']),
      log: entry({ group: one('audit'), retentionDays: one(30, 180) }, 'group'),
      ...(key === 'fallback'
        ? { name: one('DEFAULT_OPERATOR_CONTROL'), ...DESCRIBED }
        : { name: one(`${key}!`), ...PLACED }),
    },
    'resourceType',
    'approverGroups',
  );

const ASSIGNMENT = {
  control: one(...CONTROLS),
  comment: TEXT,
  autoApproveDuringMaintenance: fc.boolean(),
  writeStatements: fc.boolean(),
  ...TAGS,
};
const SYSLOG = entry(
  {
    host: one('siem.example.com'),
    port: one(514),
    caFile: one('ca.pem'),
    hypervisorLogs: fc.boolean(),
    framing: one('newline', 'octet-counting'),
  },
  'host',
);
const SELECT = entry(
  { compartment: one('tenancy'), tags: one({ team: 'DB' }), definedTags: TAGS.definedTags, except: one(['db 2']) },
  'compartment',
  'except',
);
const timed = (window) =>
  entry({ ...ASSIGNMENT, resources: some(['db', 'db 2']), window: one(window) }, 'control', 'resources', 'window');

/** Valid manifests, which between them set every key of every section. */
export const MANIFESTS = fc.record({
  compartments: fc.record({
    prod: entry(DESCRIBED),
    in: entry({ parent: one('prod', 'old') }),
    'pay.eu': entry({ parent: one('prod', 'in'), ...DESCRIBED }),
    twin: entry({ name: one('prod', 'in'), parent: one('pay.eu') }, 'parent'),
    old: entry({ id: one('ocid1.compartment.oc1..old') }),
  }),
  users: fc.record({
    ann: entry({ email: one('ann@example.com'), publicKeyFile: one('key.pem'), ...DESCRIBED }),
    'bob@example.com': entry({}),
    outsider: entry({ id: one('ocid1.user.oc1..outsider') }),
  }),
  groups: fc.record({
    ...Object.fromEntries(['sec', 'where'].map((name) => [name, entry({ members: some(USERS), ...DESCRIBED })])),
    legacy: entry({ id: one('ocid1.group.oc1..legacy'), members: some(USERS) }),
    Administrators: entry({ members: some(USERS) }),
  }),
  logGroups: section(['audit'], () => entry({ name: one('Audit logs'), ...PLACED })),
  resources: fc.record({
    db: entry({ type: one('LINUXHOST'), ...PLACED, tags: one({ team: 'db' }) }, 'type', 'tags', 'definedTags'),
    ...Object.fromEntries(
      RESOURCES.slice(1).map((key) => [
        key,
        entry(
          {
            type: one('LINUXHOST'),
            name: one(`${key}-eu`),
            maintenanceWindows: one([during('07-01', '07-02')]),
            ...PLACED,
          },
          'type',
        ),
      ]),
    ),
    vm: entry(
      { type: one('AUTONOMOUSVMCLUSTER'), id: one('ocid1.vmcluster.oc1..one'), containerDatabases: one(['a']) },
      'type',
    ),
  }),
  actions: section(['Look'], () =>
    entry(
      {
        resourceTypes: one(['LINUXHOST']),
        title: TEXT,
        inherits: one('INFRA_DIAG'),
        cages: one({ host: { readablePaths: ['/var/log/app'], sudoPaths: [] } }),
        ...DESCRIBED,
      },
      'resourceTypes',
      'cages',
    ),
  ),
  controls: section(CONTROLS, control),
  assignments: entry(
    {
      listed: entry({ ...ASSIGNMENT, resources: one(['db 2']), syslog: SYSLOG }, 'control', 'resources'),
      selected: entry({ ...ASSIGNMENT, select: SELECT, syslog: SYSLOG }, 'control', 'select'),
      june: timed(during('06-01', '06-10')),
      past: timed(during('01-01', '01-10')),
    },
    'listed',
    'selected',
  ),
  policies: entry({
    main: entry(
      {
        statements: some([
          'allow group sec to read operator-control in tenancy',
          'deny any-user to manage policies in compartment prod',
        ]),
        ...DESCRIBED,
      },
      'statements',
    ),
    inner: entry(
      { statements: one(["allow group 'where' to read policies in compartment prod"]), compartment: one('prod') },
      'statements',
    ),
  }),
  nodes: entry({
    os: entry({ resource: one(...RESOURCES), layer: one('host'), description: TEXT }, 'resource', 'layer'),
  }),
});
