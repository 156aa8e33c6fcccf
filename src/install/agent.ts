import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeKeptSpool } from '../agent/wind-up';
import { Client, unlessAbsent } from '../client/client';
import { findNode, issueToken } from '../client/nodes';
import { loadProfile, type Profile } from '../client/profile';
import { AGENT_LISTEN, type AgentOrder, LOCAL } from '../model/installation';
import { isLoopback } from '../model/network';
import type { AgentPlace, AgentTrust, Installed } from './protocol';
import type { Host } from './target';

function enrolmentOf(
  host: Host,
  { nodeId, nodeName, target, settings }: AgentOrder,
  profile: Profile,
): AgentPlace & AgentTrust {
  const isElsewhere = target !== LOCAL && !isLoopback(target.host);
  if (isElsewhere && !settings?.endpoint && isLoopback(profile.endpoint.hostname)) {
    throw host.fault(
      `it cannot reach a backend at ${profile.endpoint.origin}; install one off loopback, or give the node an endpoint`,
    );
  }
  return {
    nodeId,
    nodeName,
    tenancy: profile.tenancy,
    endpoint: settings?.endpoint ?? profile.endpoint.href,
    ca: profile.ca,
  };
}

export async function checkAgent(host: Host, order: AgentOrder): Promise<void> {
  await host.call('inspectAgent', enrolmentOf(host, order, loadProfile({})));
}

export async function installAgent(host: Host, order: AgentOrder): Promise<Installed> {
  const client = new Client(loadProfile({}));
  const enrolment = enrolmentOf(host, order, client.profile);
  const { needsToken } = await host.call('inspectAgent', enrolment);
  return host.call('installAgent', {
    ...enrolment,
    token: needsToken ? (await issueToken(client, order.nodeId)).token : undefined,
    files: { 'agent.js': readFileSync(join(host.bundles, 'agent.js'), 'base64') },
    flags: { listen: AGENT_LISTEN, ...order.settings, endpoint: undefined },
  });
}

export async function removeAgent(host: Host, { nodeId, nodeName }: AgentOrder): Promise<string> {
  const node = await unlessAbsent(findNode(new Client(loadProfile({})), nodeId));
  const { address, hostKey, agentVersion } = node ?? {};
  const lastReport = address && hostKey && agentVersion ? { address, hostKey, agentVersion } : undefined;
  const { wasThere, keptSpool } = await host.call('removeAgent', { nodeId, nodeName, lastReport });
  if (keptSpool) return `is removed; ${describeKeptSpool(keptSpool)}`;
  return wasThere ? 'is removed, and nothing of its grants is left' : 'was not there';
}
