// Jest runs this file outside the sandbox of a test file, so what it holds lasts as long as a worker.
const asyncHooks = require('node:async_hooks');
const { TestEnvironment } = require('jest-environment-node');

process.env.OCI_SDK_DEFAULT_CIRCUITBREAKER_ENABLED = 'false';

// Oracle's SDK warns about every refusal, and the tests provoke hundreds.
const { warn } = console;
console.warn = (...parts) => /^(Request cannot be retried|All retry attempts)/.test(String(parts[0])) || warn(...parts);

const worker = { require, apiKeys: [] };

// Jest makes one of these for each test file and never disables it. Node then copies all of them into every promise.
const storages = [];
asyncHooks.AsyncLocalStorage = class extends asyncHooks.AsyncLocalStorage {
  constructor(...options) {
    super(...options);
    storages.push(this);
  }
};

module.exports = class extends TestEnvironment {
  async setup() {
    await super.setup();
    // Oracle's SDK is loaded out here, and knows a date by its class.
    Object.assign(this.global, { WORKER: worker, Date });
  }

  async teardown() {
    for (const storage of storages.splice(0)) storage.disable();
    await super.teardown();
  }
};
