const { removePostgres } = require('./postgres');

module.exports = async () => removePostgres(process.env.OPCTL_TEST_POSTGRES);
