module.exports = require('./auditd').stopAuditd;
