import type { VNode } from 'preact';
import { ChoiceFilter, Filters, mentions, PlaceFilter, TextFilter, TypeFilter } from '../components/filters';
import { Badge, Empty, Page } from '../components/layout';
import { Loaded } from '../components/loaded';
import { Table } from '../components/table';
import { useLoad } from '../lib/load';
import { type Control, isLive } from '../lib/objects';
import { pageUrl, useQuery } from '../lib/router';
import { useViewer } from '../lib/viewer';
import { byName, type Look, typeTitle } from '../lib/words';

export function controlLook(control: Control): Look {
  if (!isLive(control)) return ['Removed', 'neutral'];
  if (control.isDefaultOperatorControl) return ['Default', 'info'];
  return control.lifecycleState === 'ASSIGNED' ? ['Assigned', 'good'] : ['Not assigned', 'neutral'];
}

export function RemovedFilter(): VNode {
  return <ChoiceFilter name="removed" label="Show" any="Current" choices={[['yes', 'Removed']]} />;
}

export function ControlList(): VNode {
  const [viewer, [query]] = [useViewer(), useQuery()];
  const loading = useLoad(
    () =>
      viewer.listEverywhere<Control>('listControls', 'operatorControls', {
        compartmentId: query.compartment,
        resourceType: query.type,
      }),
    [query.compartment, query.type],
  );
  const create = viewer.may('createControl') && (
    <a class="button primary" href={pageUrl(['controls', 'new'])}>
      Create a control
    </a>
  );
  return (
    <Page
      title="Controls"
      lead="A control says what operators may do unasked, and who approves the rest."
      actions={create}
    >
      <Filters names={['find', 'compartment', 'type', 'removed']}>
        <TextFilter name="find" label="Name" />
        <PlaceFilter ability="listControls" />
        <TypeFilter />
        <RemovedFilter />
      </Filters>
      <Loaded from={loading}>
        {(all) => {
          const controls = all.filter(
            (control) => isLive(control) === !query.removed && mentions(query.find, control.operatorControlName),
          );
          if (controls.length === 0 && Object.keys(query).length > 0)
            return <Empty title="No control matches">Clear a filter to see more.</Empty>;
          if (controls.length === 0)
            return (
              <Empty title="No controls that you may see">
                Where there is none, the built-in default pre-approves diagnostics and maintenance.
              </Empty>
            );
          return (
            <Table
              label="Controls"
              rows={controls.sort(byName(({ operatorControlName }) => operatorControlName))}
              keyOf={({ id }) => id}
              columns={{
                Name: ({ id, operatorControlName }) => <a href={pageUrl(['controls', id])}>{operatorControlName}</a>,
                State: (control) => <Badge look={controlLook(control)} />,
                Approvals: ({ isFullyPreApproved, numberOfApprovers }) =>
                  isFullyPreApproved ? 'All pre-approved' : numberOfApprovers,
                Type: ({ resourceType }) => typeTitle(resourceType),
                Compartment: ({ compartmentId }) => viewer.placeName(compartmentId),
              }}
            />
          );
        }}
      </Loaded>
    </Page>
  );
}
