// Loaded into a process before its program. On SIGUSR2 its clock is off by the milliseconds in the file CLOCK_ERROR.
const { readFileSync } = require('node:fs');

const TrueDate = Date;
let error = 0;
process.on('SIGUSR2', () => (error = Number(readFileSync(process.env.CLOCK_ERROR, 'utf8'))));

globalThis.Date = class extends TrueDate {
  constructor(...given) {
    super(...(given.length > 0 ? given : [TrueDate.now() + error]));
  }

  static now() {
    return TrueDate.now() + error;
  }
};
