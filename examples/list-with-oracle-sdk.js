// Lists a backend's controls and assignments with Oracle's own SDK. The endpoint is all that differs from Oracle Cloud.
const { join } = require('node:path');
const { ConfigFileAuthenticationDetailsProvider, ConfigFileReader, Region } = require('oci-common');
const { IdentityClient } = require('oci-identity');
const { OperatorControlAssignmentClient, OperatorControlClient } = require('oci-operatoraccesscontrol');

const file = process.env.OPCTL_CONFIG || join(process.env.OPCTL_HOME || '.opctl', 'config');
const profile = process.env.OPCTL_PROFILE || 'DEFAULT';
const config = ConfigFileReader.parseFileFromPath(file, profile);
// The SDK warns about a region that it has not heard of.
Region.register(config.get('region'), Region.US_ASHBURN_1.realm);
const authenticationDetailsProvider = new ConfigFileAuthenticationDetailsProvider(file, profile);

function connect(Client) {
  const client = new Client({ authenticationDetailsProvider });
  client.endpoint = config.get('endpoint');
  return client;
}

async function main() {
  const clients = [IdentityClient, OperatorControlClient, OperatorControlAssignmentClient].map(connect);
  const [identity, controls, assignments] = clients;
  const everywhere = {
    compartmentId: config.get('tenancy'),
    compartmentIdInSubtree: true,
    lifecycleState: 'ACTIVE',
    sortBy: 'NAME',
  };
  for await (const { id, name } of identity.listCompartmentsRecordIterator(everywhere)) {
    const query = { compartmentId: id, sortBy: 'displayName', limit: 1000 };
    const { operatorControlCollection } = await controls.listOperatorControls(query);
    const { operatorControlAssignmentCollection } = await assignments.listOperatorControlAssignments({
      ...query,
      lifecycleState: 'APPLIED',
    });
    console.log(name);
    for (const control of operatorControlCollection.items)
      console.log(`  control ${control.operatorControlName} (${control.lifecycleState})`);
    for (const each of operatorControlAssignmentCollection.items)
      console.log(`  ${each.resourceName} is under ${each.opControlName}`);
  }
  for (const client of clients) client.close();
}

// A reader such as `head` may leave early.
process.stdout.on('error', (error) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit(0);
});

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
