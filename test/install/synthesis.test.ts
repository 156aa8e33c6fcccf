// @starts-programs
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { AccessStack, Backend, HostStack, NodeAgent, parseManifest } from '../../constructs';
import { App } from '../../constructs/cdktf';
import { backendPrograms } from '../../src/install/backend-files';
import { unitText } from '../../src/install/host/systemd';
import { ROOT, scratch } from '../support/files';

const hostKey = `ssh-ed25519 AAAA${'A'.repeat(64)}`;
const node = { id: 'ocid1.opctlnode.oc1..aaaa', name: 'n', resourceName: 'r' };

function synthesize(fill, props, Stack = HostStack) {
  const outdir = scratch();
  const app = new App({ outdir });
  fill(new Stack(app, 'nodes', { home: scratch(), ...props }));
  app.synth();
  return JSON.parse(readFileSync(join(outdir, 'stacks/nodes/cdk.tf.json'), 'utf8'));
}

const addAgent = (props) => (stack) => new NodeAgent(stack, 'n', { node, install: { host: 'h', hostKey }, ...props });

test('null_resource carries the same steps, with nothing but text in its triggers', () => {
  const { resource, terraform, provider } = synthesize(addAgent(), { stepResource: 'null_resource' });
  const usual = synthesize(addAgent()).resource.terraform_data;
  expect([Object.keys(resource), terraform.required_providers.null.source, provider.null]).toEqual([
    ['null_resource'],
    expect.stringMatching(/null$/),
    [{}],
  ]);
  for (const [name, step] of Object.entries(resource.null_resource)) {
    const commands = ({ provisioner }) => provisioner.map((each) => each['local-exec'].command);
    expect([step.for_each, commands(step)]).toEqual([usual[name].for_each, commands(usual[name])]);
    for (const trigger of Object.values(step.triggers))
      expect(trigger).toMatch(/jsonencode|\.(id|identity|revision)\}$/);
  }
  expect(resource.null_resource.installation.provisioner[1]['local-exec']).toMatchObject({
    when: 'destroy',
    environment: { OPCTL_ORDER: '${self.triggers.place}' },
  });
});

test('an empty stack keeps the provisioner that uninstalls', () => {
  const { installation } = synthesize(() => undefined).resource.terraform_data;
  expect([installation.for_each, installation.provisioner[1]['local-exec'].command]).toEqual(['${{}}', 'remove']);
});

test.each(
  [
    ['it must be in a HostStack', addAgent(), AccessStack],
    ['nodes/n: install.host: "-oProxyCommand=x" is not', addAgent({ install: { host: '-oProxyCommand=x', hostKey } })],
    ['maxMemory: must be from 32', addAgent({ maxMemory: 1 })],
    ['installs backend already', (stack) => ['a', 'b'].map((id) => new Backend(stack, id, { install: 'local' }))],
    [
      'there is no file /nowhere',
      (stack) => new Backend(stack, 'b', { install: 'local', tls: { certFile: '/nowhere', keyFile: 'k' } }),
    ],
  ].map(([message, fill, Stack]) => ({ message, fill, Stack })),
)('synthesis says: $message', ({ message, fill, Stack }) => {
  expect(() => synthesize(fill, {}, Stack)).toThrow(message);
});

test('a unit expands nothing in a word', () => {
  const text = unitText({ dataFolder: '/d' }, { description: 'd', command: ['/bin/node', 'a "b" \\ $C %h\nUser=x'] });
  expect(text).toContain('\nExecStart="/bin/node" "a \\"b\\" \\\\ $$C %%h\\u000aUser=x"\n');
});

test("a backend's host of another platform is refused", () => {
  const host = { bundles: join(ROOT, 'dist'), fault: (message) => new Error(message) };
  expect(() => backendPrograms(host, 'linux-s390x-gnu')).toThrow('has no build for linux-s390x-gnu');
  const other = `linux-${process.arch === 'x64' ? 'arm64' : 'x64'}-gnu`;
  expect(() => backendPrograms(host, other)).toThrow(`npm install --no-save --force @libsql/${other}@`);
});

describe('the manifest', () => {
  const parse = (text) => parseManifest(`version: 1\nresources: { r: { type: LINUXHOST } }\n${text}`, '/site/m.yaml');
  const withNode = (more) => `nodes: { n: { resource: r, layer: host, ${more} } }`;
  const ssh = `host: h, hostKey: ${hostKey}`;

  test('finds files beside itself, and does not need them to be checked', () => {
    const { nodes, backend } = parse(
      `${withNode(`install: { ${ssh}, identityFile: keys/id }`)}\nbackend: { install: Local }`,
    );
    expect([nodes.n.install.identityFile, backend.install]).toEqual(['/site/keys/id', 'local']);
  });

  test.each([
    ['nodes: { n: { resource: rr, layer: host } }', '3:25: nodes.n.resource: there is no resource "rr"'],
    ['nodes: { n: { resource: r, layer: guest } }', 'the layers of LINUXHOST are'],
    [withNode('install: { host: h }'), '"hostKey" is missing'],
    [withNode('install: { host: h, hostKey: "SHA256:abc" }'), 'install.hostKey: must be the line in'],
    [withNode(`install: { ${ssh}, user: -x }`), 'is not a user name'],
    [withNode(`install: { ${ssh}, port: 0 }`), 'must be from 1 to 65535'],
    [withNode('install: db-1'), 'nodes.n.install: '],
    [withNode('install: '), 'nodes.n.install: is blank'],
    [withNode('agent: { lease: 1m }'), 'has no effect without install'],
    [withNode('install: local, agent: { lease: soon }'), 'agent.lease: "soon" is not a duration'],
    [withNode('install: local, agent: { endpoint: "http://b" }'), 'must have the form https://'],
    ['nodes: { a: &a { resource: r, layer: host, install: local }, b: *a }', 'is also the machine of "a"'],
    ['backend:', 'backend: is blank'],
    ['backend: { install: local, listen: "0.0.0.0:8720" }', 'give url too'],
    ['backend: { install: local, listen: "127.0.0.1:443" }', 'a port of 1024 or above'],
    [`backend: { install: { ${ssh} }, listen: "127.0.0.1:8720" }`, 'cannot be reached from other machines'],
    ['backend: { install: local, tls: { certFile: c } }', '"keyFile" is missing'],
    ['backend: { install: local, notifications: { smtpUrl: "smtp://u:pw@h" } }', 'a password goes in smtpPasswordFile'],
    ['backend: { install: local, console: { oidcIssuer: "http://idp", oidcClientId: c } }', 'https:// issuer URL'],
    ['backend: { install: local, console: { oidcClaim: sub } }', 'needs both oidcIssuer and oidcClientId'],
    ['backend: { install: local, console: { sessionIdle: 5s } }', 'console.sessionIdle: must be at least 1m'],
  ])('refuses %s', (text, message) => {
    expect(() => parse(text)).toThrow(message);
  });

  test('in the manual is valid', () => {
    const [, text] = /```yaml\n([^]*?)```/.exec(readFileSync(join(ROOT, 'docs/deployment.md'), 'utf8'));
    expect(parseManifest(text, 'fleet.yaml').backend).toBeDefined();
  });
});
