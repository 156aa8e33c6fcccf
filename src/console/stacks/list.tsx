import type { VNode } from 'preact';
import { Filters, mentions, PlaceFilter, TextFilter } from '../components/filters';
import { Badge, Empty, Page } from '../components/layout';
import { Loaded } from '../components/loaded';
import { Table } from '../components/table';
import { Ago, Typed } from '../components/text';
import { useLoad } from '../lib/load';
import { isLive, type Stack } from '../lib/objects';
import { pageUrl, useQuery } from '../lib/router';
import { useViewer } from '../lib/viewer';
import { byName } from '../lib/words';
import { RemovedFilter } from '../policy/controls';
import { stackLook } from './words';

export function StackList(): VNode {
  const [viewer, [query]] = [useViewer(), useQuery()];
  const { compartment: compartmentId, find, removed } = query;
  const load = (): Promise<Stack[]> => viewer.listEverywhere('listStacks', 'stacks', { compartmentId });
  return (
    <Page title="Stacks" lead="A stack is Terraform code that the backend keeps and runs, with its state.">
      <Filters names={['find', 'compartment', 'removed']}>
        <TextFilter name="find" label="Name" />
        <PlaceFilter ability="listStacks" />
        <RemovedFilter />
      </Filters>
      <Loaded from={useLoad(load, [compartmentId])}>
        {(all) => {
          const stacks = all.filter((stack) => isLive(stack) === !removed && mentions(find, stack.displayName));
          if (stacks.length === 0 && Object.keys(query).length > 0)
            return <Empty title="No stack matches">Clear a filter to see more.</Empty>;
          if (stacks.length === 0)
            return (
              <Empty title="No stacks that you may see">
                Press “Save as stack” on a control or an assignment, or save a manifest with{' '}
                <code>opctl stack create</code>.
              </Empty>
            );
          return (
            <Table
              label="Stacks"
              rows={stacks.sort(byName(({ displayName }) => displayName))}
              keyOf={({ id }) => id}
              columns={{
                Name: ({ id, displayName, description }) => (
                  <>
                    <a href={pageUrl(['stacks', id])}>
                      <Typed text={displayName} />
                    </a>
                    <small class="clipped">
                      <Typed text={description} />
                    </small>
                  </>
                ),
                State: (stack) => <Badge look={stackLook(stack)} />,
                Version: ({ version }) => version,
                Compartment: ({ compartmentId }) => viewer.placeName(compartmentId),
                Created: ({ timeCreated }) => <Ago time={timeCreated} />,
              }}
            />
          );
        }}
      </Loaded>
    </Page>
  );
}
