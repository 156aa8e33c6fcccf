const childProcess = require('node:child_process');
const Environment = require('./environment');
const { MARK } = require('./needs');

/** Every way to start a program goes through one of these. */
const ENTRY_POINTS = [
  [childProcess.ChildProcess.prototype, 'spawn'],
  [childProcess, 'spawnSync'],
  [childProcess, 'execSync'],
  [childProcess, 'execFileSync'],
].map(([owner, name]) => ({ owner, name, original: owner[name] }));

/** Fails a test that starts a program, even if the code that tried catches the error. */
module.exports = class extends Environment {
  attempts = [];

  async setup() {
    await super.setup();
    for (const { owner, name } of ENTRY_POINTS) {
      owner[name] = (program) => {
        const error = new Error(
          `A quick test may not start ${program.file ?? program}. If this file has to, write "${MARK}" in it.`,
        );
        this.attempts.push(error);
        throw error;
      };
    }
  }

  handleTestEvent(event, state) {
    if (event.name === 'test_fn_success') event.test.errors.push(...this.attempts.splice(0));
    if (event.name === 'run_finish') state.unhandledErrors.push(...this.attempts.splice(0));
  }

  async teardown() {
    for (const { owner, name, original } of ENTRY_POINTS) owner[name] = original;
    await super.teardown();
  }
};
