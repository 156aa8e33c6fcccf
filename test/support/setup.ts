import fc from 'fast-check';

fc.configureGlobal({ seed: 8720, numRuns: 300 });

// The quick tests run the first cases of the slowest properties, and the whole suite runs them all.
if (process.env.OPCTL_TEST_QUICK) process.env.OPCTL_TEST_RUNS ??= '10';

// No test may reach a backend or a config file that it did not make.
for (const name of Object.keys(process.env)) {
  if (/^(OPCTL_(?!TEST_)|TF_|CDKTF_)/.test(name)) delete process.env[name];
}
// No test trusts the machine's certificates, and reading them slows each of the thousands of Node processes.
/** For npm, whose registry may need them. */
export const MACHINE_CERTIFICATES = { NODE_EXTRA_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS };
delete process.env.NODE_EXTRA_CA_CERTS;
Object.assign(process.env, { CHECKPOINT_DISABLE: '1', TF_CLI_CONFIG_FILE: '/dev/null' });
// Terraform's short runs would spend much of their time collecting garbage.
process.env.GOGC = '400';

// An RSA key takes a fifth of a second to make. Within a file each is new, but the next file gets the same ones again.
let keysTaken = 0;
jest.doMock('../../src/model/keys', () => {
  const keys = jest.requireActual('../../src/model/keys');
  return { ...keys, generateApiKey: () => (globalThis.WORKER.apiKeys[keysTaken++] ??= keys.generateApiKey()) };
});
