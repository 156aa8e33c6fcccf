import { Construct } from 'constructs';
import { FORMATS } from '../src/model/formats';
import { type AgentSettings, LOCAL, type Target } from '../src/model/installation';
import type { IBackend } from './backend';
import { Token } from './cdktf';
import { refuse } from './internal/declare';
import { digestOfFiles, install, withAbsoluteFiles } from './internal/install';
import type { NodeAttributes } from './node';
import { packageFile } from './package-files';

export interface NodeAgentProps extends AgentSettings {
  readonly node: NodeAttributes;
  /** The machine that the node is. */
  readonly install: Target;
  /** Lets the agent follow a change of the backend's address or CA. Default: it learns of one at its next upgrade. */
  readonly backend?: IBackend;
}

/** Enrols a machine as a node, and runs the agent there as a service. */
export class NodeAgent extends Construct {
  constructor(scope: Construct, id: string, { node, backend, ...props }: NodeAgentProps) {
    super(scope, id);
    const { install: target, ...settings } = withAbsoluteFiles(props);
    const key = `${node.resourceName}/${node.name}`;
    if (Token.isUnresolved(key)) refuse(this, "the node's name and its resource's must be known at synthesis");
    const problem = FORMATS.name.problem(node.name);
    if (problem) refuse(this, problem);
    install(this, key, {
      order: { kind: 'agent', target, nodeId: node.id, nodeName: node.name, settings },
      identity: `${node.id} ${target === LOCAL ? LOCAL : target.host}`,
      revision: `${digestOfFiles(this, packageFile('dist', 'agent.js'))} ${backend?.trustRevision ?? ''}`.trim(),
    });
  }
}
