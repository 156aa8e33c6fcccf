// Jest runs this file outside the sandbox of a test file, so what it holds lasts as long as a worker.
const { TestEnvironment } = require('jest-environment-node');

process.env.OCI_SDK_DEFAULT_CIRCUITBREAKER_ENABLED = 'false';

// Oracle's SDK warns about every refusal, and the tests provoke hundreds.
const { warn } = console;
console.warn = (...parts) => /^(Request cannot be retried|All retry attempts)/.test(String(parts[0])) || warn(...parts);

const worker = { require, apiKeys: [] };

module.exports = class extends TestEnvironment {
  async setup() {
    await super.setup();
    // Oracle's SDK is loaded out here, and knows a date by its class.
    Object.assign(this.global, { WORKER: worker, Date });
  }
};
