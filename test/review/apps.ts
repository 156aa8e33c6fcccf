import { App, Fn } from 'cdktf';
import * as lib from '../../constructs';
import { scratch } from '../support/files';

/** Synthesizes a core stack and a team's stack that uses its objects, and gives the folder. */
export function twoStacks({
  members = ['ann'],
  preApproved = [],
  controlId = 'strict',
  home = scratch(),
  configFile = undefined,
  backend = () => undefined,
  statements = ({ sec, prod }) => [
    `allow group id ${sec.id} to read policies in compartment id ${prod.id}`,
    Fn.join(' ', ['allow group id', Fn.element(Fn.concat([[sec.id], ['x']]), 0), 'to inspect users in tenancy']),
  ],
  finish = () => undefined,
} = {}) {
  const app = new App({ outdir: `${home}/cdktf.out`, stackTraces: false });
  const [core, team] = ['core', 'team'].map((id) => new lib.AccessStack(app, id, { home, configFile }));
  [core, team].forEach(backend);
  const prod = new lib.Compartment(core, 'prod');
  const users = ['ann', 'bob'].map((name) => new lib.User(core, name));
  const sec = new lib.Group(core, 'sec', { members: users.filter(({ name }) => members.includes(name)) });
  const control = new lib.OperatorControl(core, controlId, {
    resourceType: 'LINUXHOST',
    approverGroups: [sec],
    preApproved,
  });
  const db = new lib.Resource(team, 'db', { type: 'LINUXHOST', compartment: prod });
  new lib.Assignment(team, 'all', { control, resources: [db] });
  const written = statements({ sec, prod });
  if (written) new lib.Policy(team, 'reading', { statements: written });
  finish({ core, team, prod });
  app.synth();
  return app.outdir;
}
