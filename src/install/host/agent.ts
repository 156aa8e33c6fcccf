import { existsSync, readdirSync, realpathSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { enrol } from '../../agent/enrolment';
import { type Identity, isEnrolled, readIdentity } from '../../agent/identity';
import { KEPT_SPOOL, ordersOf, windUp } from '../../agent/wind-up';
import { messageOf, UserError } from '../../model/errors';
import type { AgentPlace, AgentTrust, Operations } from '../protocol';
import { flagWords, Installation } from './installation';
import { attempt } from './programs';
import { type Place, placeOf } from './service';

function placeOfAgent({ nodeName }: AgentPlace): Place {
  return placeOf(`agent-${nodeName}`);
}

function identityIn({ dataFolder }: Place): Identity | undefined {
  return isEnrolled(dataFolder) ? readIdentity(dataFolder) : undefined;
}

/** How many reports the backend has had from the node, or nothing if the node or its key has been removed. */
async function turnOf(identity: Identity): Promise<number | undefined> {
  const orders = await ordersOf(identity);
  return orders?.isRemoved ? undefined : orders?.turn;
}

/** Whether another node looks removed. The backend has the last word, when the new one enrols. */
async function mayBeReplaced(identity: Identity, { tenancy, endpoint, ca }: AgentTrust): Promise<boolean> {
  return identity.tenancy === tenancy && (await turnOf({ ...identity, endpoint, ca })) === undefined;
}

/** Undelivered records stay, and with them the folder. */
function removeData({ dataFolder }: Place): void {
  if (!existsSync(dataFolder)) return;
  const names = readdirSync(dataFolder);
  const unwanted = names.filter((name) => !name.startsWith(KEPT_SPOOL));
  const paths = unwanted.length === names.length ? [dataFolder] : unwanted.map((name) => join(dataFolder, name));
  for (const path of paths) rmSync(path, { recursive: true, force: true });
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
    if (await mayBeReplaced(identity, call)) return { needsToken: true };
    throw new UserError(
      `${place.dataFolder} holds another node of this name, of ${identity.resourceName} at ${identity.endpoint}; ` +
        'remove that agent first, or give this node another name',
    );
  }
  const isCurrent = identity?.endpoint === call.endpoint && identity.ca === call.ca;
  return { needsToken: !isCurrent || (await turnOf(identity)) === undefined };
};

export const installAgent: Operations['installAgent'] = async (call) => {
  const { files, flags, token, endpoint, ca, nodeName } = call;
  const place = placeOfAgent(call);
  const { dataFolder } = place;
  const installation = new Installation(place);
  let keptSpool: string | undefined;
  const installed = await installation.install({
    files,
    serviceIn: (folder) => ({
      description: `Operator access to the node ${nodeName}`,
      command: [process.execPath, join(folder, 'agent.js'), 'agent', ...flagWords({ data: dataFolder, ...flags })],
    }),
    async prepare(folder) {
      requirePrerequisites(join(folder, 'agent.js'));
      if (token) ({ keptSpool } = await enrol(dataFolder, { endpoint, ca }, token, () => installation.stop()));
      return token !== undefined;
    },
    // An agent reports only once its sshd listens, so a new report shows that all of it works.
    async readiness() {
      const identity = readIdentity(dataFolder);
      const before = (await turnOf(identity)) ?? Infinity;
      return async () => ((await turnOf(identity)) ?? 0) > before;
    },
  });
  return { ...installed, keptSpool };
};

export const removeAgent: Operations['removeAgent'] = async ({ lastReport, ...call }) => {
  const place = placeOfAgent(call);
  const identity = identityIn(place);
  if (identity && identity.nodeId !== call.nodeId) return { wasThere: false };
  const installation = new Installation(place);
  let keptSpool: string | undefined;
  if (identity) {
    // Asked first, so that the agent keeps running if nobody could be told that it has stopped.
    if (lastReport) await ordersOf(identity);
    await installation.stop();
    keptSpool = await windUp(identity, place.dataFolder, lastReport).catch((error: unknown) => {
      const awaited = 'its records are delivered and its grants are confirmed gone';
      throw new UserError(`the agent is stopped, but stays installed until ${awaited}: ${messageOf(error)}`);
    });
  }
  await installation.remove();
  removeData(place);
  return { wasThere: identity !== undefined, keptSpool };
};
