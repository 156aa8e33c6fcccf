const { newPostgres } = require('./postgres');

module.exports = async () => void (process.env.OPCTL_TEST_POSTGRES = newPostgres());
