module.exports = require('./auditd').startAuditd;
