import type { VNode } from 'preact';
import { ChoiceFilter, Filters, mentions, PlaceFilter, TextFilter } from '../components/filters';
import { Badge, Empty, Page } from '../components/layout';
import { Loaded } from '../components/loaded';
import { Table } from '../components/table';
import { Ago } from '../components/text';
import { useLoad } from '../lib/load';
import type { MachineNode } from '../lib/objects';
import { useQuery } from '../lib/router';
import { useViewer } from '../lib/viewer';
import { byName, type Choice, layerTitle, type Look, lookOf } from '../lib/words';

/** In the order in which they need attention. */
const LOOKS: Record<string, Look> = {
  UNREACHABLE: ['Unreachable', 'bad'],
  UNENROLLED: ['Not enrolled', 'waiting'],
  CONNECTED: ['Connected', 'good'],
};

function Tally({ nodes }: { nodes: readonly MachineNode[] }): VNode {
  const counts = Object.entries(LOOKS).map(
    ([state, look]) => [nodes.filter(({ connection }) => connection === state).length, look] as const,
  );
  return (
    <p class="buttons" role="status">
      {counts.map(([count, [label, tone]]) => count > 0 && <Badge look={[`${count} ${label.toLowerCase()}`, tone]} />)}
    </p>
  );
}

export function NodeList(): VNode {
  const [viewer, [query]] = [useViewer(), useQuery()];
  const loading = useLoad(
    () => viewer.listEverywhere<MachineNode>('listNodes', 'nodes', { compartmentId: query.compartment }),
    [query.compartment],
    10,
  );
  const order = byName<MachineNode>(
    ({ connection = '', resourceName, name }) => `${Object.keys(LOOKS).indexOf(connection)} ${resourceName} ${name}`,
  );
  return (
    <Page
      title="Nodes"
      lead="An agent on each node gives access and records it. One that is unreachable hears of no approval or revocation."
    >
      <Filters names={['find', 'state', 'compartment']}>
        <TextFilter name="find" label="Node or machine" />
        <ChoiceFilter
          name="state"
          label="State"
          choices={Object.entries(LOOKS).map(([state, [label]]): Choice => [state, label])}
        />
        <PlaceFilter ability="listNodes" />
      </Filters>
      <Loaded from={loading}>
        {(all) => {
          const nodes = all.filter(
            (node) =>
              mentions(query.find, node.name, node.resourceName) && (!query.state || node.connection === query.state),
          );
          if (all.length === 0)
            return (
              <Empty title="No nodes that you may see">
                Add them under “nodes” in a manifest, or with <code>opctl node enroll</code>.
              </Empty>
            );
          return (
            <>
              <Tally nodes={all} />
              {nodes.length === 0 ? (
                <Empty title="No node matches">Clear a filter to see more.</Empty>
              ) : (
                <Table
                  label="Nodes"
                  rows={nodes.sort(order)}
                  keyOf={({ id }) => id}
                  columns={{
                    Node: ({ name, resourceName }) => (
                      <>
                        <strong>{name}</strong> on {resourceName}
                      </>
                    ),
                    State: ({ connection }) => <Badge look={lookOf(LOOKS, connection)} />,
                    'Last seen': ({ timeLastSeen }) => (timeLastSeen ? <Ago time={timeLastSeen} /> : 'Never'),
                    Layer: ({ layer }) => layerTitle(layer),
                    Address: ({ address }) => address,
                    Agent: ({ agentVersion }) => agentVersion,
                  }}
                />
              )}
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}
