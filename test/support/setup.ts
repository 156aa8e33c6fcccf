import fc from 'fast-check';

fc.configureGlobal({ seed: 8720, numRuns: 300 });

// No test may reach a backend or a config file that it did not make.
for (const name of Object.keys(process.env)) {
  if (/^(OPCTL_(?!TEST_)|TF_|CDKTF_)/.test(name)) delete process.env[name];
}
// No test trusts the machine's certificates, and reading them slows each of the thousands of Node processes.
delete process.env.NODE_EXTRA_CA_CERTS;
Object.assign(process.env, {
  CHECKPOINT_DISABLE: '1',
  TF_CLI_CONFIG_FILE: '/dev/null',
  OCI_SDK_DEFAULT_CIRCUITBREAKER_ENABLED: 'false',
});

// Oracle's SDK warns about every refusal, and the tests provoke hundreds.
const { warn } = console;
console.warn = (...parts) => /^(Request cannot be retried|All retry attempts)/.test(String(parts[0])) || warn(...parts);
