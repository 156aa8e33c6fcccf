// The estate of core.yaml and teams/, as four stacks. With a backend running (npm start), from this folder:
//
//   OPCTL_HOME=../../.opctl npx cdktf deploy '*'
import { App, Aspects } from 'cdktf';
import {
  AccessChecks,
  AccessStack,
  Assignment,
  Compartment,
  Group,
  LogGroup,
  Node,
  OperatorControl,
  Policy,
  Resource,
  SyslogForwarding,
  User,
} from 'cdktf-opctl';

const app = new App();
const core = new AccessStack(app, 'core');

const security = new Compartment(core, 'security', { description: 'Controls and their logs' });
const production = new Compartment(core, 'production');
const approvers = new Group(core, 'security-approvers', {
  members: [new User(core, 'ciso'), new User(core, 'ciso-deputy')],
});
new Group(core, 'auditors', { members: [new User(core, 'auditor')] });
new Policy(core, 'auditing', { statements: ['allow group auditors to read all-resources in tenancy'] });

const audit = new LogGroup(core, 'operator-audit', { compartment: security });
const strict = new OperatorControl(core, 'strict', {
  compartment: security,
  resourceType: 'LINUXHOST',
  approverGroups: [approvers],
  approvals: 2,
  maxDuration: '8h',
  log: { group: audit, retentionDays: 180 },
});
const standard = new OperatorControl(core, 'standard', {
  compartment: security,
  resourceType: 'LINUXHOST',
  preApproved: ['INFRA_DIAG'],
  approverGroups: [approvers],
  log: { group: audit, retentionDays: 90 },
});
const siem = new SyslogForwarding(core, 'siem', { host: 'siem.example.com' });
const CARDHOLDER = { data: 'cardholder' };

/** A team's own stack, with its compartment and its deploying user in the core. */
class Team extends AccessStack {
  readonly compartment: Compartment;

  constructor(readonly team: string) {
    super(app, team);
    this.compartment = new Compartment(core, team, { parent: production });
    new Group(core, `${team}-deployers`, { members: [new User(core, `${team}-ci`)] });
  }

  addMachine(name: string, tags?: Record<string, string>): Resource {
    return new Resource(this, name, { type: 'LINUXHOST', compartment: this.compartment, tags });
  }

  /** Call it after the machines have been added. */
  protectCardData(): void {
    const select = { compartment: this.compartment, tags: CARDHOLDER };
    new Assignment(this, 'card-data', { control: strict, select, syslog: siem });
  }
}

const transfers = new Team('transfers');
for (const name of ['pay-db-1', 'pay-db-2'])
  new Node(transfers, `${name}-os`, { resource: transfers.addMachine(name, CARDHOLDER), layer: 'host' });
new Assignment(transfers, 'web', { control: standard, resources: [transfers.addMachine('pay-web-1')] });
transfers.protectCardData();

const cards = new Team('cards');
cards.addMachine('card-vault-1', CARDHOLDER);
cards.addMachine('card-vault-2', CARDHOLDER);
cards.protectCardData();

const treasury = new Team('treasury');
treasury.addMachine('ledger-1');
treasury.addMachine('ledger-2');
const select = { compartment: treasury.compartment };
new Assignment(treasury, 'all', { control: standard, select });
new Assignment(treasury, 'year-end', {
  control: strict,
  select,
  window: { from: '2035-12-20T00:00:00Z', to: '2036-01-10T00:00:00Z' },
});

const teams = [transfers, cards, treasury].map(({ team }) => team);
new Policy(core, 'team-deploys', {
  statements: [
    ...teams.map((team) => `allow group ${team}-deployers to manage all-resources in compartment production:${team}`),
    `allow group ${teams.map((team) => `${team}-deployers`).join(', ')} to read operator-control in compartment security`,
  ],
});
Aspects.of(core).add(new AccessChecks({ regulated: [cards.compartment] }));

app.synth();
