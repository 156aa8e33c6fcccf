import type { Construct } from 'constructs';
import { HostStack, type HostStackProps, type IBackend, type Manifest, NodeAgent } from '../constructs';
import { asPlainText } from '../constructs/internal/text';

export const NODES_STACK = 'nodes';

export interface NodesStackProps extends HostStackProps {
  readonly backend?: IBackend;
  /** A node's OCID, or nothing to leave the node out. */
  idOf(name: string): string | undefined;
  /** The keys, `MACHINE/NODE`, of the agents in the stack's state. Each keeps its key when its machine is renamed. */
  readonly installed?: readonly string[];
}

/** Installs the agents of a manifest's nodes, which the stack that applies the manifest has registered. */
export class NodesStack extends HostStack {
  constructor(
    scope: Construct,
    id: string,
    nodes: Manifest['nodes'],
    { backend, idOf, installed = [], ...props }: NodesStackProps,
  ) {
    super(scope, id, props);
    const machines = new Map(installed.map((key) => [key.replace(/^.*\//, ''), key.replace(/\/[^/]*$/, '')]));
    for (const [name, { resource, install, agent }] of Object.entries(nodes)) {
      const nodeId = install && idOf(name);
      if (!install || !nodeId) continue;
      const node = { id: nodeId, name, resourceName: machines.get(name) ?? resource };
      new NodeAgent(this, name, { ...asPlainText({ ...agent, install }), node, backend });
    }
  }
}
