// With a backend running (npm start), from this folder:
//
//   OPCTL_HOME=../../.opctl npx cdktf deploy
import { App } from 'cdktf';
import {
  AccessStack,
  Assignment,
  Compartment,
  Group,
  LogGroup,
  OperatorControl,
  Policy,
  Resource,
  SyslogForwarding,
  User,
} from 'cdktf-opctl';

const app = new App();
const stack = new AccessStack(app, 'payments');

const compartment = new Compartment(stack, 'payments', { description: 'Card data' });
const approvers = new Group(stack, 'payments-approvers', {
  members: [new User(stack, 'payments-lead'), new User(stack, 'payments-deputy')],
});
const auditors = new Group(stack, 'payments-auditors');

const control = new OperatorControl(stack, 'two-approvers', {
  compartment,
  resourceType: 'EXADATAINFRASTRUCTURE',
  preApproved: ['INFRA_DIAG'],
  approverGroups: [approvers],
  approvals: 2,
  log: { group: new LogGroup(stack, 'payments-audit', { compartment }), retentionDays: 180 },
});

// This also writes the IAM statements for the approvers, and for approval during maintenance.
new Assignment(stack, 'racks', {
  control,
  resources: ['rack-1', 'rack-2'].map(
    (name) => new Resource(stack, name, { type: 'EXADATAINFRASTRUCTURE', compartment }),
  ),
  autoApproveDuringMaintenance: true,
  syslog: new SyslogForwarding(stack, 'siem', { host: 'siem.example.com' }),
});

new Policy(stack, 'payments-auditing', {
  statements: [`allow group ${auditors.name} to read operator-control-family in compartment ${compartment.name}`],
});

app.synth();
