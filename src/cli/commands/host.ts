import { packageFile } from '../../../constructs/package-files';
import { describeKeptSpool } from '../../agent/wind-up';
import { checkAgent, installAgent, removeAgent } from '../../install/agent';
import { checkBackend, installBackend, removeBackend } from '../../install/backend';
import { Host } from '../../install/target';
import { formatProblem, UserError } from '../../model/errors';
import { agentProblems, backendProblems, type Order, ORDER_VARIABLE } from '../../model/installation';
import { namesOf } from '../arguments';
import { type CommonOptions, print } from '../output';

const ABANDON_VARIABLE = 'OPCTL_ABANDON_HOSTS';

function readOrder(): { order: Order; host: Host; subject: string } {
  const text = process.env[ORDER_VARIABLE];
  if (!text) throw new UserError('Terraform runs this command; use "opctl deploy" or "cdktf deploy"');
  const order = JSON.parse(text) as Order;
  const subject = order.kind === 'agent' ? `the agent of ${order.nodeName}` : 'the backend';
  // Values that came from other resources were not known at synthesis.
  const problems = (order.kind === 'agent' ? agentProblems : backendProblems)(order.target, order.settings ?? {});
  if (problems.length > 0) throw new UserError(`${subject}: ${problems.map(formatProblem).join('; ')}`);
  return { order, host: new Host(order.target, packageFile('dist')), subject };
}

export async function check(): Promise<void> {
  const { order, host } = readOrder();
  await (order.kind === 'agent' ? checkAgent(host, order) : checkBackend(host, order));
}

export async function install(options: CommonOptions): Promise<void> {
  const { order, host, subject } = readOrder();
  const installed = await (order.kind === 'agent' ? installAgent(host, order) : installBackend(host, order));
  if (installed.keptSpool) console.error(`warning: ${host.name}: ${describeKeptSpool(installed.keptSpool)}`);
  const how = installed.manager === 'systemd' ? 'under systemd' : 'without systemd, so a reboot will not restart it';
  print(options, installed, `${host.name}: ${subject} ${installed.isChanged ? 'now' : 'already'} runs ${how}`);
}

export async function remove(options: CommonOptions): Promise<void> {
  const { order, host, subject } = readOrder();
  if (namesOf([process.env[ABANDON_VARIABLE] ?? '']).includes(host.name))
    return print(options, { isRemoved: false }, `${host.name}: ${subject} is abandoned, and may still be there`);
  try {
    const outcome = await (order.kind === 'agent' ? removeAgent(host, order) : removeBackend(host));
    print(options, { isRemoved: true }, `${host.name}: ${subject} ${outcome}`);
  } catch (error) {
    if (error instanceof UserError)
      error.message += `\nIf the host is gone for good, run this again with ${ABANDON_VARIABLE}=${host.name}`;
    throw error;
  }
}
