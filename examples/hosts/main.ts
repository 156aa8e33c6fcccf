// A backend and one node, both installed over SSH. From this folder:
//
//   export BACKEND_HOST=… BACKEND_HOST_KEY='ssh-ed25519 AAAA…' NODE_HOST=… NODE_HOST_KEY='ssh-ed25519 AAAA…'
//   npx cdktf deploy backend access nodes
import { App } from 'cdktf';
import { AccessStack, Backend, HostStack, Node, NodeAgent, Resource, type SshTarget } from 'cdktf-opctl';

function target(prefix: string): SshTarget {
  const { [`${prefix}_HOST`]: host, [`${prefix}_HOST_KEY`]: hostKey, SSH_USER, SSH_KEY_FILE } = process.env;
  if (!host || !hostKey) throw new Error(`Set ${prefix}_HOST and ${prefix}_HOST_KEY.`);
  return { host, hostKey, user: SSH_USER, identityFile: SSH_KEY_FILE };
}

const app = new App();

const backendStack = new HostStack(app, 'backend');
const backend = new Backend(backendStack, 'backend', { install: target('BACKEND') });

// The provider signs with the profile that installing the backend writes.
const access = new AccessStack(app, 'access');
access.addDependency(backendStack);
const resource = new Resource(access, 'billing', { type: 'LINUXHOST' });
const node = new Node(access, 'billing-1', { resource, layer: 'host' });

const nodes = new HostStack(app, 'nodes');
new NodeAgent(nodes, 'billing-1', { node, backend, install: target('NODE'), uids: process.env.NODE_UIDS });

app.synth();
