import { realpathSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Layout } from '../../agent/host/layout';
import { lockNode } from '../../agent/host/lock';
import { sweep } from '../../agent/host/sweep';
import { enrol, type Identity, isEnrolled, profileOf, readIdentity } from '../../agent/identity';
import { Client, ServiceError } from '../../client/client';
import { messageOf, UserError } from '../../model/errors';
import { LINK_PATHS, type Orders, type Report } from '../../model/nodes/link';
import type { AgentPlace, Operations } from '../protocol';
import { flagWords, Installation } from './installation';
import { attempt } from './programs';
import { type Place, placeOf } from './service';

function placeOfAgent({ nodeName }: AgentPlace): Place {
  return placeOf(`agent-${nodeName}`);
}

function identityIn({ dataFolder }: Place): Identity | undefined {
  return isEnrolled(dataFolder) ? readIdentity(dataFolder) : undefined;
}

/** How many reports the backend has had from the node, or nothing if it no longer accepts the node's key. */
async function turnOf(identity: Identity): Promise<number | undefined> {
  try {
    return (await new Client(profileOf(identity)).request<Orders>({ method: 'GET', path: LINK_PATHS.grants })).body
      .turn;
  } catch (error) {
    if (error instanceof ServiceError && error.status === 401) return undefined;
    throw error;
  }
}

/** Whoever can replace Node.js would be root at the agent's next start. */
function requireTrustedRuntime(): void {
  for (let path = realpathSync(process.execPath); path !== '/'; path = dirname(path)) {
    const { uid, gid, mode } = statSync(path);
    if (uid === 0 && (mode & (gid === 0 ? 0o002 : 0o022)) === 0) continue;
    throw new UserError(
      `the agent would run ${process.execPath} as root, but others can change ${path}; ` +
        'make that writable by root alone, or install Node.js for the whole system',
    );
  }
}

function requirePrerequisites(bundle: string): void {
  const { isDone, output, problem } = attempt(process.execPath, bundle, 'agent', 'doctor');
  if (isDone) return;
  const findings = output.split('\n').filter((line) => line.startsWith('missing'));
  throw new UserError(`"agent doctor" failed, so nothing was changed:\n${findings.join('\n') || problem}`);
}

export const inspectAgent: Operations['inspectAgent'] = async (call) => {
  const place = placeOfAgent(call);
  const identity = identityIn(place);
  requireTrustedRuntime();
  if (identity && identity.nodeId !== call.nodeId) {
    throw new UserError(
      `${place.dataFolder} holds another node of this name, of ${identity.resourceName} at ${identity.endpoint}; ` +
        'remove that agent first, or give this node another name',
    );
  }
  const isCurrent = identity?.endpoint === call.endpoint && identity.ca === call.ca;
  return { needsToken: !isCurrent || (await turnOf(identity)) === undefined };
};

export const installAgent: Operations['installAgent'] = (call) => {
  const { files, flags, token, endpoint, ca, nodeName } = call;
  const place = placeOfAgent(call);
  const { dataFolder } = place;
  return new Installation(place).install({
    files,
    serviceIn: (folder) => ({
      description: `Operator access to the node ${nodeName}`,
      command: [process.execPath, join(folder, 'agent.js'), 'agent', ...flagWords({ data: dataFolder, ...flags })],
    }),
    async prepare(folder) {
      requirePrerequisites(join(folder, 'agent.js'));
      if (token) await enrol(dataFolder, { endpoint, ca }, token);
      return token !== undefined;
    },
    // An agent reports only once its sshd listens, so a new report shows that all of it works.
    async readiness() {
      const identity = readIdentity(dataFolder);
      const before = (await turnOf(identity)) ?? Infinity;
      return async () => ((await turnOf(identity)) ?? 0) > before;
    },
  });
};

export const removeAgent: Operations['removeAgent'] = async ({ lastReport, ...call }) => {
  const place = placeOfAgent(call);
  const identity = identityIn(place);
  if (identity && identity.nodeId !== call.nodeId) return { wasThere: false };
  const installation = new Installation(place);
  if (identity) {
    // Asked first, so that the agent keeps running if nobody could be told that it has stopped.
    const isAccepted = lastReport && (await turnOf(identity)) !== undefined;
    await installation.stop();
    try {
      const layout = new Layout(identity.nodeId, place.dataFolder);
      lockNode(layout);
      await sweep(layout);
      // An agent that had died, or missed the backend as it stopped, has not said this itself.
      if (isAccepted) {
        const body: Report = { ...lastReport, turn: (await turnOf(identity)) ?? 0, accounts: [], isLeaving: true };
        await new Client(profileOf(identity)).request({ method: 'POST', path: LINK_PATHS.reports, body });
      }
    } catch (error) {
      throw new UserError(
        `the agent is stopped, but stays installed until its grants are confirmed gone: ${messageOf(error)}`,
      );
    }
  }
  await installation.remove();
  rmSync(place.dataFolder, { recursive: true, force: true });
  return { wasThere: identity !== undefined };
};
