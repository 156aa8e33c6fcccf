import { AGENT_LISTEN, LOCAL, REMOTE_BACKEND_LISTEN } from '../model/installation';
import { NODE } from '../model/kinds';
import { keySchemas } from './field-schema';
import { DEFAULT_LISTEN } from '../model/settings';
import type { Schema } from './schema';

/** A blank value is an error: the default could install somewhere else, or listen more widely, than was meant. */
function setting(description: string): Schema {
  return { type: ['string', 'number'], description, minLength: 1, maxLength: 4096 };
}

function settings(description: string, properties: Record<string, Schema>, required: string[] = []): Schema {
  return { type: 'object', description, properties, required, additionalProperties: false };
}

function target(description: string): Schema {
  const ssh = {
    host: setting('Its name or IP address.'),
    hostKey: setting('The only key that it may present: the line in its `/etc/ssh/ssh_host_ed25519_key.pub`.'),
    port: { type: 'integer', description: 'The port of its own sshd. Default: 22.' },
    user: setting('Root, or a user with passwordless sudo. Default: `root`.'),
    identityFile: setting("The private key to log in with. Default: those of `ssh-agent`, and OpenSSH's usual files."),
    nodeBinary: setting('The path of Node.js there. Default: `node` on its PATH.'),
  } as const;
  return {
    ...settings(description, ssh, ['host', 'hostKey']),
    type: ['object', 'string'],
    minLength: 1,
    if: { type: 'string' },
    then: { type: 'string', enum: [LOCAL], minLength: 1 },
  };
}

export const NODE_SCHEMA: Schema = settings(
  'The operating systems of resources, on which agents give access.',
  {
    ...keySchemas(NODE),
    install: target('Where to install its agent: `local`, or a host. Default: the node is only registered.'),
    agent: settings("The installed agent's settings.", {
      listen: setting(`Where operators' SSH connects. Default: \`${AGENT_LISTEN}\`.`),
      advertise: setting('Where operators reach that. Default: the address that the node calls the backend from.'),
      endpoint: setting("The backend's URL as the node reaches it. Default: the profile's `endpoint`."),
      lease: setting('Access ends when the backend has been silent this long. Default: `30s`.'),
      uids: setting('The uids for temporary accounts. Default: `70000-99999`.'),
      maxProcesses: { type: 'integer', description: 'For each cage. Default: 256.' },
      maxMemory: { type: 'integer', description: 'For each cage, in MiB. Default: 1024.' },
    }),
  },
  ['resource', 'layer'],
);

export const BACKEND_SCHEMA: Schema = settings(
  'The one backend to install as a service. Default: the one in the config file is used.',
  {
    install: target('Where to install it: `local`, or a host.'),
    listen: setting(`Default: \`${REMOTE_BACKEND_LISTEN}\`, or \`${DEFAULT_LISTEN}\` if it is local.`),
    url: setting('Where clients and nodes reach it. Default: the host that it listens on or is installed on.'),
    tls: settings(
      'Default: off loopback, a certificate is made on the host and pinned.',
      {
        certFile: setting('The certificate chain, in PEM form.'),
        keyFile: setting('Its private key.'),
        caFile: setting("What clients and nodes trust. Default: their system's roots."),
      },
      ['certFile', 'keyFile'],
    ),
    notifications: settings('How notifications are sent.', {
      smtpUrl: setting('The mail server, as in `smtp://USER@HOST:587`.'),
      smtpFrom: setting('The sender of mail.'),
      smtpPasswordFile: setting("The password of the mail server's user."),
      smtpCaFile: setting('The only CAs to trust for mail.'),
      webhookAllow: setting('Non-public ranges that webhooks may reach, with commas between.'),
      webhookCaFile: setting('Further CAs to trust for webhooks.'),
    }),
    console: settings('How people sign in to the web console. Default: by one-time links only.', {
      oidcIssuer: setting("The OpenID provider's issuer URL."),
      oidcClientId: setting("The console's client there."),
      oidcClientSecretFile: setting("That client's secret, unless it is a public client."),
      oidcClaim: setting('The claim that says who a user is. Default: `email`.'),
      sessionIdle: setting('When an unused session ends. Default: `30m`.'),
      sessionLimit: setting('When any session ends. Default: `12h`.'),
    }),
  },
  ['install'],
);
