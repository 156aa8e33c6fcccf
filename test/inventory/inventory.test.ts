import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { convertInventory } from '../../src/inventory/convert';
import { readChoices } from '../../src/inventory/mapping';
import { readSiblings } from '../../src/inventory/siblings';
import { parseEstate } from '../../src/manifest/estate';
import { parseManifest } from '../../src/manifest/load';
import { decodeText } from '../../src/model/encoding';

const sample = (name) => readFileSync(join(__dirname, 'samples', name), 'utf8');
const convert = (text, file, { map = [], tag = [], ...options } = {}) =>
  convertInventory(text, file, { choices: readChoices(map, tag), ...options });
/** The manifest as the product reads it back. */
const imported = (...given) => JSON.parse(JSON.stringify(parseManifest(convert(...given).manifest, 'out.yaml')));
function failure(...given) {
  try {
    convert(...given);
  } catch (error) {
    return error.message;
  }
  throw new Error('it was accepted');
}

describe('a CSV', () => {
  const csv = sample('machines.csv');

  test('becomes resources and compartments', () => {
    const { compartments, resources } = imported(csv, 'm.csv', { tag: ['owner'] });
    expect(compartments).toEqual({ payments: { parent: 'prod' }, prod: {}, test: {} });
    expect(Object.keys(resources)).toEqual(['007', 'db-1', 'db-2', 'prod.web-1', 'test.web-1']);
    expect(resources['db-2']).toEqual({
      type: 'EXACC',
      compartment: 'payments',
      description: 'The "spare" one',
      tags: { env: 'prod', owner: 'Kim' },
      definedTags: { 'Ops.Tier': '2' },
    });
    expect(resources['test.web-1']).toMatchObject({ name: 'web-1', compartment: 'test' });
    expect(convert(csv, 'm.csv').unusedColumns).toEqual(['Owner']);
  });

  const [header, ...rows] = csv.trim().split('\n');
  const separated = (delimiter) => csv.replace(/,(?! primary)/g, delimiter);
  test.each(
    Object.entries({
      'a byte-order mark and CRLF': `\ufeff${csv.replaceAll('\n', '\r\n')}`,
      'UTF-16 and tabs': Buffer.from(`\ufeff${separated('\t')}`, 'utf16le'),
      'semicolons and a sep line': `sep=;\n${separated(';')}`,
      'a title, blank rows and a repeated header': [
        'Server,,',
        '',
        header,
        ',,,,,,',
        rows[0],
        header,
        ...rows.slice(1),
      ].join('\n'),
      'other headers': csv.replace('Name,Type', ' HOST NAME , resource_type'),
      'rows in another order': [header, ...rows.toReversed()].join('\n'),
      'no-break spaces': csv.replace('Build agent', 'Build\u00a0agent'),
      'spaces around cells': separated(' , '),
      'empty columns at the end': csv.replaceAll('\n', ',,\n'),
      "Excel's quoted numbers": csv.replace('007', '="007"'),
    }),
  )('with %s gives the same manifest', (_, saved) => {
    const text = decodeText(Buffer.from(saved), 'm.txt');
    expect(convert(text, 'm.txt').manifest).toBe(convert(csv, 'm.csv').manifest);
  });

  test.each([
    ['a,b\n1,2', /^m.csv:1:1: no header has a column "name"/],
    ['name\n', /has no machines/],
    ['name,description\na,"two\nlines"\nb,"open\nc,d', /^m.csv:4:1: a quote in this row is not closed/],
    ['name,type\n\na,EXAC', /^m.csv:3:1: type: .*did you mean "EXACC"/],
    ['name,description\na,one, two', /^m.csv:2:1: this row has 3 cells, and the header has 2/],
    ['name,compartment\na', /^m.csv:2:1: this row has 1 cell/],
    ['name,cpus\na,4\nTotal,4', /^m.csv:3:1: this looks like a row of totals/],
    ['name,Name\na,b', /two columns give "name"/],
    ['name\ndb\nDB', /^m.csv:3:1: "DB" is also on line 2/],
    ['name,id\na,ocid1.x.oc1..a\nb,ocid1.x.oc1..a', /^m.csv:3:1: id: the machine on line 2/],
    ['name,compartment\na,two words', /^m.csv:2:1: compartment: "two words" is not a valid name/],
    ['name,compartment\n,prod', /^m.csv:2:1: name: /],
    ['name,container databases\na,cdb1', /^m.csv:2:1: containerDatabases: only/],
    ['name,tag:password\na,hunter2', /^m.csv:2:1: "tag:password" looks like a secret, and is never copied$/],
  ])('%j is refused', (text, message) => expect(failure(text, 'm.csv')).toMatch(message));

  test('with a name that YAML reserves gives it another entry', () => {
    expect(imported('name\n<<', 'm.csv').resources).toEqual({ 'tenancy.<<': { name: '<<', type: 'LINUXHOST' } });
  });

  test('of any text is read back unchanged', () => {
    const tricky = fc.constantFrom('__proto__', 'null', '~', 'no', '${x}', '#1', '- a', 'a: b', '*x', '1e3', 'a"b');
    const text = fc
      .oneof(tricky, fc.string({ minLength: 1 }))
      .filter((each) => each === each.trim() && !/^="|^<<$/.test(each));
    const cell = (each) => `"${each.replaceAll('"', '""')}"`;
    fc.assert(
      fc.property(text, text, (name, value) => {
        const written = `name,description,tag:t\n${[name, value, value].map(cell)}\n`;
        const { resources } = parseManifest(convert(written, 'm.csv').manifest, 'out.yaml');
        expect(Object.entries(resources)).toEqual([
          [name, { type: 'LINUXHOST', description: value, tags: { t: value } }],
        ]);
      }),
      { seed: 13, numRuns: 300 },
    );
  });
});

describe('an Ansible inventory', () => {
  const options = { tag: ['tier'] };

  test('gives each host its groups as tags, and the variable that Ansible would', () => {
    const { resources } = imported(sample('hosts.ini'), 'hosts', options);
    expect(Object.fromEntries(Object.entries(resources).map(([name, { tags }]) => [name, tags.tier]))).toEqual({
      '2001:db8::7': 'none',
      'bastion.example.com': 'none',
      'db-a': 'data',
      'db-c': 'data',
      'db-e': 'data',
      'web08.example.com': 'regional',
      'web09.example.com': 'canary',
      'web10.example.com': 'regional',
    });
    expect(resources['db-a']).toEqual({
      type: 'EXACC',
      compartment: 'eu',
      tags: { 'group.db': 'true', 'group.eu': 'true', 'group.pci': 'true', scope: 'cardholder', tier: 'data' },
    });
  });

  // The two JSON files are what ansible-inventory 2.20 printed for the others, with --list and with --list --export.
  test.each(['hosts.yaml', 'list.json', 'export.json'])('as %s gives the same manifest, and no secret', (name) => {
    const { manifest } = convert(sample(name), 'no-extension', options);
    expect(manifest).toBe(convert(sample('hosts.ini'), 'hosts.ini', options).manifest);
    expect([/hunter2/.test(sample(name)), /hunter2|s3cret/.test(manifest)]).toEqual([true, false]);
  });

  test('takes a priority among groups of one depth, chosen groups, and defaults', () => {
    const text = '[a]\nh\n[b]\nh\n[a:vars]\nenv=one\nansible_group_priority=5\n[b:vars]\nenv=two';
    const { resources } = imported(text, 'hosts', { map: ['compartment=env'], groups: ['b'], type: 'exacc' });
    expect(resources.h).toEqual({ type: 'EXACC', compartment: 'one', tags: { 'group.b': 'true' } });
  });

  test.each([
    ['h.ini', '[web]\nansible_password=hunter2', /^h.ini:2:1: this is not a host name/],
    ['h.ini', 'h ansible_password=my hunter2', /^h.ini:1:1: a host is followed only by NAME=VALUE/],
    ['h.ini', 'h ansible_password="hunter2', /^h.ini:1:1: a quote is not closed/],
    ['h.ini', 'h opctl_description=https://kim:hunter2@example.com', /looks like a secret/],
    ['h.ini', 'h opctl_tag_api_key=hunter2', /looks like a secret/],
    ['h.ini', 'h opctl_description="{{ hunter2 }}"', /a template/],
    ['h.ini', 'h opctl_compartmnet=prod', /"opctl_compartmnet" is not one of/],
    ['h.ini', '[web]\nh\n[wbe:vars]\na=b', /^h.ini:3:1: no section declares "wbe"; did you mean "web"/],
    ['h.ini', '[a:children]\nb\n[b:children]\na', /is inside itself/],
    ['h.ini', 'root:hunter2', /not a host name/],
    ['h.ini', 'h OPCTL_TYPE=mainframe', /type: "mainframe" is not one of/],
    ['h.ini', 'h[9:1]', /a range is/],
    ['h.ini', 'h[01:100]', /a range is/],
    ['h.ini', 'h[1:999999999999]', /over 50,000 machines/],
    ['h.ini', '$ANSIBLE_VAULT;1.1;AES256\n00', /is encrypted/],
    [
      'h.yml',
      'all:\n  hosts:\n    h:\n      opctl_description: !vault |\n        hunter2',
      /^h.yml:4:1: .* is encrypted/,
    ],
    ['h.yml', 'all:\n  vars:\n    ansible_password: *hunter2', /^h.yml:3:\d+: there is no anchor/],
    ['h.yml', 'all:\n  vars:\n    ansible_password: |hunter2', /^h.yml:3:/],
    ['h.yml', 'all:\n  vars:\n    ansible_password: !a!hunter2', /^h.yml:3:/],
    ['h.yml', 'all:\n  hosts:\n    ansible_password: hunter2', /^h.yml:3:1: a host must be followed by a map/],
    ['h.yml', 'web:\n  hosts: a\nweb:\n  hosts: b', /^h.yml:3:1: this key is also on line 1/],
    ['h.yml', 'web:\n  host: a', /^h.yml:2:1: .* no "host"/],
    ['h.yml', 'plugin: amazon.aws.aws_ec2', /configures a plugin/],
    ['h.json', '{"a":["h"],"_meta":{"hostvars":{"h":{"opctl_id":{"__ansible_vault":"hunter2"}}}}}', /is encrypted/],
  ])('%s with %j is refused without showing a secret', (file, text, message) => {
    expect(failure(text, file)).toMatch(message);
    expect(failure(text, file)).not.toContain('hunter2');
  });

  test('refuses to copy a secret or a variable that is not there, even on request', () => {
    expect(failure('h', 'hosts', { tag: ['ansible_ssh_pass'] })).toMatch(/named like a secret/);
    expect(failure('h env=a', 'hosts', { tag: ['evn'] })).toMatch(/no variable "evn"; did you mean "env"/);
  });
});

describe('beside other manifests', () => {
  const core = `version: 1
compartments: { prod: {}, test: {}, pay: { name: payments, parent: prod }, test-db: { name: db, parent: test }, db: { parent: prod } }
resources: { old: { type: LINUXHOST, compartment: prod } }`;
  const siblings = readSiblings([{ file: 'core.yaml', text: core }]);
  const run = (...rows) => convert(['name,compartment', ...rows].join('\n'), 'm.csv', { siblings });

  test('only what is new is declared', () => {
    const { machines, compartments, declaredElsewhere } = run(
      'a,PROD/payments',
      'b,payments/cards',
      'c,test/db',
      'd,test/prod',
      'old,',
      'old,test',
    );
    expect(compartments.map(({ key, parent }) => [key, parent.key])).toEqual([
      ['cards', 'pay'],
      ['test.prod', 'test'],
    ]);
    expect(Object.fromEntries(machines.map(({ key, parent }) => [key, parent.key]))).toEqual({
      a: 'pay',
      b: 'cards',
      c: 'test-db',
      d: 'test.prod',
      'test.old': 'test',
    });
    expect(declaredElsewhere).toEqual([{ name: 'old', file: 'core.yaml' }]);
  });

  test('importing again declares the compartments that the others have come to rely on', () => {
    const text =
      'version: 1\ncompartments: { cards: { parent: eu } }\nresources: { b: { type: LINUXHOST, compartment: us } }';
    const files = [{ file: 'team.yaml', text }];
    const { manifest } = convert('name,compartment\na,eu/cards\nb,us', 'm.csv', { siblings: readSiblings(files) });
    const { sections } = parseEstate([...files, { file: 'resources.yaml', text: manifest }]);
    expect([Object.keys(sections.compartments).sort(), sections.resources.a.compartment]).toEqual([
      ['cards', 'eu', 'us'],
      'cards',
    ]);
  });

  test('a name that several compartments have is refused', () => {
    expect(() => run('a,db')).toThrow(/m.csv:2:1: compartment: the folder has several named "db"/);
  });
});
