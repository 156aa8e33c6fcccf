/** Where things are inside a job's sandbox. They are the same for every job, as a saved plan needs them to be. */
export const INSIDE = {
  node: '/bin/node',
  terraform: '/bin/terraform',
  relay: '/opt/relay.js',
  provider: '/opt/provider.js',
  /** Read-only: the profile, the socket, the provider's mirror and the variables. */
  settings: '/job',
  /** The stack's files, its state and its plan. */
  work: '/work',
} as const;

export const SOCKET = 'backend.sock';
/** On the sandbox's own loopback, which is all the network that it has. */
export const RELAY_ADDRESS = { host: '127.0.0.1', port: 8720 };
