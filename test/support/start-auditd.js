const { startAuditd } = require('./auditd');

/** A run that needs no audit daemon leaves it alone, since another run may be using it. */
module.exports = () => {
  if (process.env.OPCTL_TEST_NEEDS_AUDITD !== 'false') startAuditd();
};
