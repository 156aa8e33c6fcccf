const postgresUrl = (folder, name = 'postgres') => `postgres://opctl@localhost/${name}?host=${folder}`;

module.exports = { postgresUrl };
