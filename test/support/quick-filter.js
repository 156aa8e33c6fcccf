const { startsPrograms } = require('./needs');

module.exports = async (paths) => ({ filtered: paths.filter((path) => !startsPrograms(path)) });
