import type { VNode } from 'preact';
import { contains } from '../../model/time';
import { Filters, mentions, PlaceFilter, TextFilter, TypeFilter, ChoiceFilter } from '../components/filters';
import { Badge, Card, Empty, Page, Tabs } from '../components/layout';
import { Loaded } from '../components/loaded';
import { Table } from '../components/table';
import { now } from '../lib/clock';
import { useLoad } from '../lib/load';
import { type Assignment, isLive, type Resource } from '../lib/objects';
import { pageUrl, type Query, useQuery } from '../lib/router';
import { useViewer } from '../lib/viewer';
import { byName, type Look, lookOf } from '../lib/words';
import { describeWindow, Timeline, windowOf } from './timeline';

const SPANS = { '4': '4 days', '112': '16 weeks', '364': 'A year' };
const USUAL_DAYS = 28;
const VIEWS = { timeline: 'Timeline', list: 'List', removed: 'Removed' };

export function assignmentLook(assignment: Assignment): Look {
  const window = windowOf(assignment);
  if (assignment.lifecycleState !== 'APPLIED')
    return lookOf({ DELETED: ['Removed', 'neutral'] }, assignment.lifecycleState);
  if (!window) return ['Permanent', 'good'];
  if (contains(window, new Date(now()))) return ['Window open', 'good'];
  return Date.parse(window.from) > now() ? ['Window to come', 'info'] : ['Window over', 'neutral'];
}

export function AssignmentTable({ assignments }: { assignments: readonly Assignment[] }): VNode {
  const viewer = useViewer();
  return (
    <Table
      label="Assignments"
      rows={assignments.toSorted(
        byName(({ resourceName, timeAssignmentFrom = '' }) => `${resourceName} ${timeAssignmentFrom}`),
      )}
      keyOf={({ id }) => id}
      columns={{
        Machine: ({ id, resourceName }) => <a href={pageUrl(['assignments', id])}>{resourceName}</a>,
        Control: ({ opControlName }) => opControlName,
        State: (assignment) => <Badge look={assignmentLook(assignment)} />,
        When: (assignment) => describeWindow(windowOf(assignment)),
        Compartment: ({ compartmentId }) => viewer.placeName(compartmentId),
      }}
    />
  );
}

function Schedule({
  query,
  ...data
}: {
  query: Query;
  assignments: readonly Assignment[];
  resources: readonly Resource[];
}): VNode {
  const offset = /^-?\d{1,3}$/.test(query.offset ?? '') ? Number(query.offset) : 0;
  const shifted = (by: number): string => pageUrl(['assignments'], { ...query, offset: String(offset + by) });
  const steps = (
    <>
      <a class="button" href={shifted(-1)}>
        Earlier
      </a>
      {offset !== 0 && (
        <a class="button" href={shifted(-offset)}>
          Today
        </a>
      )}
      <a class="button" href={shifted(1)}>
        Later
      </a>
    </>
  );
  return (
    <Card title="Which control is in force" actions={steps}>
      <Timeline
        {...data}
        days={Object.hasOwn(SPANS, query.days ?? '') ? Number(query.days) : USUAL_DAYS}
        offset={offset}
      />
    </Card>
  );
}

export function AssignmentList(): VNode {
  const [viewer, [query]] = [useViewer(), useQuery()];
  const { compartment: compartmentId, type: resourceType, find, view = 'timeline' } = query;
  const load = (): Promise<[Assignment[], Resource[]]> =>
    Promise.all([
      viewer.listEverywhere<Assignment>('listAssignments', 'operatorControlAssignments', {
        compartmentId,
        resourceType,
      }),
      viewer.listEverywhere<Resource>('listResources', 'resources', { compartmentId, resourceType }),
    ]);
  const tabs = Object.entries(VIEWS).map(([name, label]) => ({
    label,
    href: pageUrl(['assignments'], { ...query, view: name }),
    isCurrent: name === view,
  }));
  const create = viewer.may('createAssignment') && (
    <a class="button primary" href={pageUrl(['assignments', 'new'])}>
      Assign a control
    </a>
  );
  return (
    <Page
      title="Assignments"
      lead="An assignment puts a machine under a control. A window wins while it lasts."
      actions={create}
    >
      <Tabs label="Views" tabs={tabs} />
      <Filters names={['find', 'compartment', 'type', 'days']}>
        <TextFilter name="find" label="Machine or control" />
        <PlaceFilter ability="listAssignments" />
        <TypeFilter />
        {view === 'timeline' && <ChoiceFilter name="days" label="Span" any="4 weeks" choices={Object.entries(SPANS)} />}
      </Filters>
      <Loaded from={useLoad(load, [compartmentId, resourceType])}>
        {([all, resources]) => {
          const wanted = all.filter((each) => isLive(each) === (view !== 'removed'));
          const matching = wanted.filter((each) => mentions(find, each.resourceName, each.opControlName));
          if (matching.length === 0)
            return (
              <Empty title="No assignments here">
                {(find ?? compartmentId ?? resourceType)
                  ? 'Clear a filter to see more.'
                  : view !== 'removed' && 'A machine without one is under the default control of its type.'}
              </Empty>
            );
          if (view !== 'timeline') return <AssignmentTable assignments={matching} />;
          // A machine's row is whole even if only one of its controls matches.
          const machines = new Set(matching.map(({ resourceId }) => resourceId));
          return (
            <Schedule
              query={query}
              assignments={wanted.filter(({ resourceId }) => machines.has(resourceId))}
              resources={resources}
            />
          );
        }}
      </Loaded>
    </Page>
  );
}
