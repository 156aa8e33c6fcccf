import { spawn } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { storedRecords } from './audit';
import { testBackend } from './backend';
import { scratch, write } from './files';
import { eventually } from './eventually';
import { newMachine } from './machine';
import { run } from './process';
import { governed, raise, read, sshKey } from './requests';
import { connect, EXADATA, unique } from './sdk';
import { sessionOf } from './session';

/** The live processes that a login uid has, wherever they are. */
export function processesOf(uid) {
  return readdirSync('/proc').filter((pid) => {
    try {
      const isAlive = !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
      return /^\d+$/.test(pid) && isAlive && readFileSync(`/proc/${pid}/loginuid`, 'utf8') === String(uid);
    } catch {
      return false;
    }
  });
}

/** Stock OpenSSH's arguments for a node that is ready. */
export function sshWords({ address, hostKey, account }, { key = sshKey(), options = [] } = {}) {
  const [host, port] = address.split(':');
  const knownHosts = write(scratch(), 'known_hosts', `[${host}]:${port} ${hostKey}\n`);
  const settings = [`UserKnownHostsFile=${knownHosts}`, 'BatchMode=yes', 'IdentitiesOnly=yes'];
  return [
    '-F',
    '/dev/null',
    '-i',
    key.file,
    ...settings.flatMap((each) => ['-o', each]),
    ...options,
    '-p',
    port,
    `${account}@${host}`,
  ];
}

/** Waits until an operator's access is ready on a node, and gives ways to use it. */
export async function enter(operator, request, { key, nodeName } = {}) {
  const node = await eventually(async () => {
    const { items } = await operator.own('GET', `/accessRequests/${request.id}/nodes`);
    const found = items.find(({ name }) => !nodeName || name === nodeName);
    expect([found?.state, found?.problem]).toEqual(['READY', undefined]);
    return found;
  });
  const words = (options) => sshWords(node, { key, options });
  const ssh = (command, { options, ...extra } = {}) =>
    run('ssh', [...words(options), ...(command ? [command] : [])], extra);

  const open = (options = []) => sessionOf(spawn('ssh', words(options)));
  return { ...request, node, ssh, open, uid: Number((await ssh('id -u')).stdout) };
}

/** A backend, and a machine that is enrolled as the one node of a resource whose control pre-approves everything. */
export async function newSite({
  layer = 'host',
  resourceType = EXADATA,
  resource: details,
  control: terms,
  assignment: forwarding,
  backend: given,
  machine: own,
} = {}) {
  const [backend, machine] = [given ?? (await testBackend()), own ?? (await newMachine())];
  const { admin } = backend;
  const control = { resourceType, isFullyPreApproved: true, systemMessage: 'Mind the \u001b[31mbackups', ...terms };
  const { resource, assignment } = await governed(admin, control, {
    resource: { resourceType, ...details },
    assignment: forwarding,
  });
  const site = {
    backend,
    admin,
    machine,
    resource,
    assignment,
    vendor: connect(backend.config, 'VENDOR'),
    data: `/var/lib/${unique('node')}`,
  };
  const enrolment = await machine.opctl(backend.home, [
    'node',
    'enroll',
    'n1',
    '--resource',
    resource.name,
    '--layer',
    layer,
    '--data',
    site.data,
  ]);
  expect(enrolment).toMatchObject({ status: 0, stderr: '' });
  return Object.assign(site, {
    start: async (...flags) => (site.agent = await machine.agent(site.data, ...flags)),
    raise: (action, more) => raise(site.vendor, resource, { actions: [action].flat(), ...more }),
    visit: async (action, more) => enter(site.vendor, await site.raise(action, more)),
    records: (request) => storedRecords(backend, request),
    reaches: (request, state) =>
      eventually(async () => expect((await read(admin, request)).lifecycleState).toBe(state)),
  });
}
