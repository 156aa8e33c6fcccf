import { formatAddress } from '../../model/network';
import type { Finding } from '../../model/nodes/link';
import { countOf } from '../../model/text';
import type { Moment } from '../http/services';
import { syslogServerOf } from '../nodes/orders';
import { signalResource } from '../nodes/signals';
import { connectionOf, holdings, nodes, SILENCE_MILLISECONDS } from '../nodes/tables';
import { failed, namesOf, passed, skipped, type Stage, type Verdict, waitingFor } from './stage';
import type { TestedNode, Validation } from './tables';
import { describeEnding, testRequestOf } from './test-request';

export function reachedNodes(validation: Validation): TestedNode[] {
  return validation.nodes.filter(({ isReached }) => isReached);
}

export const nodesStage: Stage = {
  patienceSeconds: SILENCE_MILLISECONDS / 1000,
  async judge({ database, now }, validation) {
    if (validation.nodes.length === 0) return failed('The resource has no node; "opctl node enroll" adds one');
    if (reachedNodes(validation).length === 0)
      return failed(`${validation.action.name} reaches the layer of none of the nodes ${namesOf(validation.nodes)}`);
    const tested = new Set(validation.nodes.map(({ id }) => id));
    const all = (await nodes.find(database, { resourceId: validation.resourceId })).filter(({ id }) => tested.has(id));
    const unenrolled = all.filter((node) => connectionOf(node, now) === 'UNENROLLED');
    if (unenrolled.length > 0) return failed(`No agent has enrolled as ${namesOf(unenrolled)}`);
    const silent = all.filter((node) => connectionOf(node, now) === 'UNREACHABLE');
    if (silent.length > 0) return waitingFor(`an agent to get in touch from ${namesOf(silent)}`);
    return passed(`The assignment is in force, and agents are in touch from ${namesOf(all)}`);
  },
};

/** Waits for every node's answer, so that one run shows all that are at fault. */
function judgeFindings(
  { findings }: Validation,
  subject: Finding['subject'],
  asked: readonly TestedNode[],
  wording: { readonly task: string; readonly success: string },
): Verdict {
  const checksOf = ({ id }: TestedNode): Finding['checks'] | undefined =>
    findings.find((each) => each.nodeId === id && each.subject === subject)?.checks;
  const checks = asked.flatMap((node) => checksOf(node)?.map((check) => ({ nodeName: node.name, ...check })) ?? []);
  const late = asked.filter((node) => !checksOf(node));
  if (late.length > 0) return { ...waitingFor(`${namesOf(late)} to ${wording.task}`), checks };
  const [first, ...others] = checks.filter(({ problem }) => problem);
  if (!first) return { ...passed(wording.success), checks };
  const more = others.length > 0 ? ` (and ${countOf(others.length, 'more failure')})` : '';
  return { ...failed(`On ${first.nodeName}, "${first.name}" failed: ${first.problem}${more}`), checks };
}

export const syslogStage: Stage = {
  patienceSeconds: 60,
  begin: ({ database }, { resourceId }) => signalResource(database, resourceId),
  async judge({ database }, validation) {
    const server = await syslogServerOf(database, validation.resourceId);
    if (!server) return skipped('Nothing is forwarded to syslog');
    return judgeFindings(validation, 'SYSLOG', validation.nodes, {
      task: `send a test message to ${formatAddress(server)}`,
      success: `${formatAddress(server)} took a test message over TLS from ${namesOf(validation.nodes)}`,
    });
  },
};

/** Why a node that has yet to run the commands will not do so. */
async function obstacleToCommands(moment: Moment, validation: Validation): Promise<string | undefined> {
  const request = await testRequestOf(moment, validation);
  if (request.life.ending) return `${describeEnding(request)} before the test commands had run`;
  const held = await holdings.find(moment.database, { accessRequestId: request.id });
  const broken = held.find(({ lifecycleState }) => lifecycleState === 'FAILED');
  return broken && `${broken.nodeName} could not give access: ${broken.problem}`;
}

export const commandsStage: Stage = {
  patienceSeconds: 120,
  async judge(moment, validation) {
    const [reached, { name, level }] = [reachedNodes(validation), validation.action];
    const place = level === 'full' ? `under ${name}, which has no cage,` : `in the cage of ${name}`;
    const verdict = judgeFindings(validation, 'COMMANDS', reached, {
      task: 'run the test commands',
      success: `Each test command went as it should ${place} on ${namesOf(reached)}`,
    });
    const obstacle = verdict.status !== 'SUCCESS' && (await obstacleToCommands(moment, validation));
    return obstacle ? { ...verdict, ...failed(obstacle) } : verdict;
  },
};
