import { readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import fc from 'fast-check';
import { parse } from 'yaml';
import { loadManifest, parseManifest } from '../../src/manifest/load';
import { ManifestError } from '../../src/manifest/problems';
import { MOST_TOKENS } from '../../src/manifest/syntax';
import { generateApiKey } from '../../src/model/keys';
import { FLEET, makeCertificate, ROOT, scratch, write } from '../support/files';

const TEXT = readFileSync(FLEET, 'utf8');
const plain = (manifest) => JSON.parse(JSON.stringify(manifest));
const load = (content) => loadManifest(write(scratch(), 'fleet.yaml', content));
const read = (body) => parseManifest(`version: 1\n${body}`, 'm.yaml');

function problems(body) {
  try {
    read(body);
    return [];
  } catch (error) {
    if (!(error instanceof ManifestError)) throw error;
    return error.message.split('\n');
  }
}

const BASE = `resources: { a: { type: LINUXHOST }, b: { type: EXACC } }
controls: { c: { resourceType: LINUXHOST, approverGroups: [use_iam_policy] } }
`;
const window = (from, to) => `window: { from: 2031-05-${from}T00:00:00Z, to: 2031-05-${to}T00:00:00Z }`;

test.each([
  ['a byte-order mark', `\uFEFF${TEXT}`],
  ['CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['CR', TEXT.replaceAll('\n', '\r')],
  ['UTF-16LE', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
  ['UTF-16BE without a mark', Buffer.from(TEXT, 'utf16le').swap16()],
  [
    'enums in any case',
    TEXT.replaceAll('EXADATAINFRASTRUCTURE', 'ExadataInfrastructure')
      .replaceAll('INFRA_DIAG', 'infra_diag')
      .replace(': all', ': ALL'),
  ],
  ['yes for true, and quoted numbers', TEXT.replace(': true', ': Yes').replace('approvals: 2', 'approvals: "2"')],
  ['entries without braces', TEXT.replaceAll(': {}', ':')],
  ['JSON with tabs', JSON.stringify(parse(TEXT), null, '\t')],
  [
    'anchors and merges',
    TEXT.replace('E1: {', 'E1: &pci {')
      .replace(/E2: .*/, 'E2: *pci')
      .replace(/E11: .*/, 'E11: { <<: *pci, compartment: prod-hipaa }'),
  ],
])('the example with %s reads the same', (_, content) => {
  expect(plain(load(content))).toEqual(plain(loadManifest(FLEET)));
});

test('names are the text that was typed, whatever they look like', () => {
  const names = ['007', '1.10', '1e3', '0x1F', 'no', 'true', 'null', '2031-05-09', 'constructor', '__proto__'];
  const manifest = read(
    `users:\n${names.map((name) => `  ${name}: {}\n`).join('')}groups: { 42: { members: [${names}], description: 1.50 } }`,
  );
  expect(Object.keys(manifest.users)).toEqual(names);
  expect(manifest.groups['42']).toEqual({ members: names, description: '1.50' });
});

test('all errors come at once, each with its place and the nearest name', () => {
  const body = `compartments:
  prod: {}
  prod: {}
controls:
  strict:
    compartment: prd
    resourceType: EXADATA_INFRASTRUCTURE
    preAproved: all
    approverGroups: [use_iam_policy]
    approvals: 3
policies:
  p:
    statements:
      - allow group a to mange users in tenancy
      - "allow group a to use users in compartment pord"
`;
  expect(problems(body)).toEqual([
    'm.yaml:4:3: duplicate key "prod"; the first is on line 3',
    'm.yaml:7:18: controls.strict.compartment: there is no compartment "prd"; did you mean "prod"?',
    expect.stringMatching(
      /^m.yaml:8:19: controls.strict.resourceType: "EXADATA_INFRASTRUCTURE" is not one of .*did you mean "EXADATAINFRASTRUCTURE"\?$/,
    ),
    'm.yaml:9:5: controls.strict: unknown key "preAproved"; did you mean "preApproved"?',
    'm.yaml:11:16: controls.strict.approvals: must be from 1 to 2, not 3',
    'm.yaml:15:26: policies.p.statements[0]: expected "inspect", "read", "use" or "manage", found "mange"; did you mean "manage"?',
    'm.yaml:16:40: policies.p.statements[1]: expected a compartment in the tenancy, found "pord"; did you mean "prod"?',
  ]);
});

test.each([
  [
    `${BASE}assignments: { x: { control: c, resources: [a] }, y: { control: c, resources: [a] } }`,
    /"a" already has a permanent assignment \("x", line 4\)/,
  ],
  [`${BASE}assignments: { x: { control: c, resources: [a], ${window(10, 12)} } }`, /needs a permanent assignment/],
  [
    `${BASE}assignments: { p: { control: c, resources: [a] }, x: { control: c, resources: [a], ${window(10, 20)} }, y: { control: c, resources: [a], ${window(15, 16)} } }`,
    /overlaps another of "a" \("x"/,
  ],
  [
    `${BASE}assignments: { p: { control: c, resources: [a] }, x: { control: c, resources: [a], ${window(10, 12)}, syslog: { host: h } } }`,
    /only a permanent assignment can forward/,
  ],
  [
    `${BASE}assignments: { x: { control: c, resources: [a], window: { from: 2031-05-09 10:00, to: 2031-05-10T00:00Z } } }`,
    /has no time zone, so it would be a different moment/,
  ],
  [`${BASE}assignments: { x: { control: c, resources: [a], window: } }`, /window: is blank, and must be a map/],
  [
    `${BASE}assignments: { x: { control: c, resources: [b] } }`,
    /"b" is of type EXACC, but the control is for LINUXHOST/,
  ],
  [`${BASE}assignments: { x: { control: c, resources: a } }`, /must be a list/],
  [BASE.replace('approverGroups', 'preApproved: [AVM_FULL], approverGroups'), /AVM_FULL does not apply to LINUXHOST/],
  [
    BASE.replace('approverGroups', 'preApproved: INFRA_DIAG, approverGroups'),
    /must be all, none or a list, as in \[INFRA_DIAG\]/,
  ],
  [BASE.replace('approverGroups', 'approvals: , approverGroups'), /approvals: is blank, and must be a whole number/],
  [BASE.replace('use_iam_policy', ''), /nobody could approve/],
  [
    `compartments: { p: {} }\n${BASE.replace('c: {', 'DEFAULT_OPERATOR_CONTROL: { compartment: p,')}`,
    /only in the root compartment/,
  ],
  ['compartments: { a: { parent: a } }', /inside itself/],
  ['compartments: { "a b": {} }', /not a valid name/],
  ['users: { ana: {}, Ana: {} }', /differs from "ana" only in case/],
  ['users: { ana: { tags: { "": x } } }', /not a valid tag name/],
  ['resources: { a: {} }', /resources.a: "type" is missing/],
  ['resources: { a: { type: EXACC, containerDatabases: [x] } }', /only AUTONOMOUSVMCLUSTER/],
  ['resource: {}', /unknown key "resource"; did you mean "resources"/],
  ['users: *nowhere', /no anchor "nowhere"/],
  ['users: &self { a: *self }', /inside its own anchor/],
  ['---\nusers: {}', /one YAML document/],
  ['users: { "\\e[2J": {} }', /"\\u001b\[2J" is not a valid user name/],
])('one fault gives one error (%#)', (body, message) => {
  expect(problems(body)).toEqual([expect.stringMatching(message)]);
});

test('an empty file is an error, and not an order to delete everything', () => {
  expect(() => load('# nothing\n')).toThrow(/fleet.yaml:1:1: a manifest starts with "version: 1"/);
});

test('a legacy code page is refused at its first such character', () => {
  expect(() => load(Buffer.from('version: 1\nusers: { a: { description: Zürich } }', 'latin1'))).toThrow(
    /fleet.yaml:2:29: .*save the file as UTF-8/,
  );
});

test('input past a limit is refused', () => {
  const file = write(scratch(), 'big.yaml', '');
  truncateSync(file, 20 * 1024 * 1024 + 1);
  expect(() => loadManifest(file)).toThrow(/over 20 MB/);
  const levels = Array.from(
    { length: 30 },
    (_, level) => `l${level + 1}: &l${level + 1} [${Array(9).fill(`*l${level}`)}]`,
  );
  expect(problems(`l0: &l0 [x]\n${levels.join('\n')}`)).toEqual([
    expect.stringMatching(/with its aliases written out/),
  ]);
  expect(problems(`users: ${'['.repeat(100_000)}${']'.repeat(100_000)}`)[0]).toMatch(/nested too deeply/);
});

test.each([
  ['brackets', `users: ${'['.repeat(5_000_000)}`, 'm.yaml:2:71: this is nested too deeply'],
  ['dashes', `users:\n${'- '.repeat(5_000_000)}`, 'm.yaml:3:129: this is nested too deeply'],
  ['values', `users: [${'a,'.repeat(MOST_TOKENS)}]`, expect.stringMatching(/^m.yaml:2:\d+: .*over 4 million words/)],
])('millions of %s are refused before they are parsed', (_, body, message) => {
  expect(problems(body)).toEqual([message]);
});

test('brackets and dashes inside a text are not nesting', () => {
  const text = '[ - '.repeat(70).trim();
  const { users } = read(`users:\n  a: { description: "${text}" }\n  b:\n    description: |\n      ${text}\n`);
  expect([users.a.description, users.b.description]).toEqual([text, text]);
});

test('a fault that aliases multiply is reported 100,000 times at most', () => {
  const keys = Array.from({ length: 400 }, (_, index) => `k${index}: 1`);
  const users = Array.from({ length: 400 }, (_, index) => `  u${index}: *first\n`).join('');
  const found = problems(`users:\n  first: &first { ${keys.join(', ')} }\n${users}`);
  expect([found.length, found.at(-1)]).toEqual([100_001, 'm.yaml:404:1: checking stopped after 100,000 problems']);
});

test('each of a thousand mistyped names gets the nearest one', () => {
  const groups = Array.from({ length: 1000 }, (_, index) => `  g${index}: { members: [laed] }\n`).join('');
  const found = problems(`users: { lead: {} }\ngroups:\n${groups}`);
  expect(found.filter((line) => line.endsWith('did you mean "lead"?'))).toHaveLength(1000);
});

test('statements that name unknown compartments are all reported, but not each compared with every name', () => {
  const lines = (line) => Array.from({ length: 1000 }, (_, index) => line(index)).join('\n');
  const found = problems(`compartments:\n${lines((index) => `  place${index}:`)}
policies:\n${lines((index) => `  p${index}: { statements: [allow group a to read users in compartment plaze${index}] }`)}`);
  expect(found[0]).toMatch(/found "plaze0"; did you mean "place0"\?$/);
  expect([found.length, found.filter((line) => line.includes('did you mean')).length]).toEqual([1000, 500]);
});

test.each([
  ['a Markdown fence', `\`\`\`yaml\n${TEXT}`, /^[^\n]*:1:1: this line is a Markdown fence; remove it$/],
  ['a // comment', `// exported\n${JSON.stringify(parse(TEXT), null, 2)}`, /^[^\n]*:1:1: a comment starts with #$/],
  [
    'a no-break space after a key',
    TEXT.replace('version: ', 'version:\u00a0'),
    /^[^\n]*:2:9: this is a no-break[^\n]*$/,
  ],
  [
    'no-break indentation',
    'version: 1\nusers:\n  a:\n  \u00a0\u00a0tags: {}',
    /^[^\n]*:4:3: this is a no-break[^\n]*$/,
  ],
])('%s in pasted text is named, and nothing else is blamed', (_, content, message) => {
  expect(() => load(content)).toThrow(message);
});

test('a tab in the indentation is named, and the lines after it are not blamed', () => {
  expect(problems('users:\n  a:\n\temail: a@example.com\n    description: x\n    tags: {}\n')).toEqual([
    'm.yaml:4:1: YAML does not allow tabs as indentation; use spaces',
  ]);
});

describe("a control's limits on access", () => {
  const control = (keys) =>
    `controls:\n  c:\n    resourceType: EXACC\n    approverGroups: [use_iam_policy]\n    ${keys}`;

  test('are read as typed, Norway included', () => {
    const { controls } = read(
      control('maxDuration: 1h 30m\n    operators: { nationalities: [NO], locations: [eu-west] }'),
    );
    expect(plain(controls.c)).toMatchObject({
      maxDuration: '1h 30m',
      operators: { nationalities: ['NO'], locations: ['eu-west'] },
    });
  });

  test.each([
    ['maxDuration: 8', /maxDuration: "8" is not a duration from 1s to 30d/],
    ['maxDuration: 0s', /"0s" is not a duration/],
    ['maxDuration: 30d1s', /"30d1s" is not a duration/],
    ['maxDuration:', /maxDuration: is blank/],
    ['maxDuration: ""', /maxDuration: must not be empty/],
    ['operators:', /operators: is blank/],
    ['operators: { locations: }', /locations: is blank/],
    ['operators: { nationalities: [] }', /nationalities: must not be empty/],
    ['operators: { locations: DE }', /locations: must be a list/],
    ['operators: { locations: ["DE, FR"] }', /"DE, FR" is not a country or place/],
    ['operators: { location: [DE] }', /unknown key "location"; did you mean "locations"/],
  ])('refuse %s', (keys, message) => {
    expect(problems(control(keys))).toEqual([expect.stringMatching(message)]);
  });
});

test('thousands of uses of one anchor are fine', () => {
  const others = Array.from({ length: 3000 }, (_, index) => `  m${index}: *machine\n`).join('');
  expect(Object.keys(read(`resources:\n  first: &machine { type: LINUXHOST }\n${others}`).resources)).toHaveLength(
    3001,
  );
});

test('key and CA files are read beside the manifest, and a private key is refused unseen', () => {
  const folder = scratch();
  const [{ publicKey, privateKey }, { cert }] = [generateApiKey(), makeCertificate()];
  write(folder, 'keys/ana.pem', Buffer.from(`\uFEFF${publicKey.replaceAll('\n', '\r\n')}`, 'utf16le'));
  write(folder, 'ca.pem', `a note\n${cert}`);
  const text = `version: 1\nusers: { ana: { publicKeyFile: keys/ana.pem } }\n${BASE}assignments: { x: { control: c, resources: [a], syslog: { host: h, caFile: ca.pem } } }`;
  const file = write(folder, 'm.yaml', text);
  expect(Object.fromEntries(loadManifest(file).files)).toEqual({ 'keys/ana.pem': publicKey, 'ca.pem': cert });
  write(folder, 'keys/ana.pem', privateKey);
  expect(() => loadManifest(file)).toThrow(
    /^[^\n]*m.yaml:2:32: users.ana.publicKeyFile: "keys\/ana.pem" holds a private key[^\n]*$/,
  );
});

test('the shipped schema accepts the example and refuses a typo', () => {
  const validate = new Ajv({ allowUnionTypes: true }).compile(
    JSON.parse(readFileSync(join(ROOT, 'schema/manifest.schema.json'), 'utf8')),
  );
  expect([validate(parse(TEXT)), validate(parse(TEXT.replace('approvals', 'aprovals')))]).toEqual([true, false]);
});

test('a manifest with any value in any place is read or refused, and never crashes', () => {
  const full =
    parse(`version: 1\n${BASE}assignments: { x: { control: c, resources: [a], ${window(10, 12)}, syslog: { host: h, caFile: f }, tags: { a: b }, definedTags: { a.b: c } } }
policies: { p: { compartment: k, statements: [allow any-user to read users in tenancy] } }\ncompartments: { k: { parent: k } }\ngroups: { g: { members: [u] } }`);
  Object.assign(full.resources.a, { id: 'x', maintenanceWindows: [{ from: 'x', to: 'y' }], containerDatabases: ['d'] });
  Object.assign(full.controls.c, { name: 'n', preApproved: ['INFRA_DIAG'], approvers: ['u'], log: { group: 'l' } });
  const host = { sudoPaths: ['/a'], writablePaths: ['/b'], commands: ['c'], aliases: { d: '/e' } };
  full.actions = { A: { resourceTypes: ['LINUXHOST'], inherits: 'INFRA_DIAG', cages: { host } } };
  const paths = (value, path = []) => [
    path,
    ...(typeof value === 'object' ? Object.keys(value).flatMap((key) => paths(value[key], [...path, key])) : []),
  ];
  fc.assert(
    fc.property(
      fc.constantFrom(...paths(full)),
      fc.oneof(fc.constantFrom(null, '', [], {}, [null], [[]]), fc.jsonValue({ maxDepth: 2 })),
      (path, value) => {
        const holder = { root: structuredClone(full) };
        ['root', ...path].reduce(
          (container, key, index) => (index === path.length ? (container[key] = value) : container[key]),
          holder,
        );
        expect(() => parseManifest(JSON.stringify(holder.root), 'm.yaml')).toThrow(ManifestError);
      },
    ),
    { numRuns: 1500 },
  );
});
