import type { VNode } from 'preact';
import { INBOX_PATH } from '../../model/console/views';
import type { AccessRequest } from '../../model/kinds/access-request';
import { TEST_REQUEST_LABEL } from '../../model/validation';
import { ChoiceFilter, Filters, PlaceFilter, TextFilter, TypeFilter } from '../components/filters';
import { Badge, Empty, Page, Tabs } from '../components/layout';
import { Loaded } from '../components/loaded';
import { Table } from '../components/table';
import { Ago, Typed } from '../components/text';
import { get, getPage, type Page as ListPage, unlessHidden } from '../lib/api';
import { spelledDuration } from '../lib/clock';
import { useLoad } from '../lib/load';
import { ownPath } from '../lib/paths';
import { pageUrl, type Query, useQuery } from '../lib/router';
import { useViewer, type Viewer } from '../lib/viewer';
import { requestPath } from './actions';
import { STATE_CHOICES, stateLook } from './states';

const PAGE_SIZE = '50';
const POLL_SECONDS = 2;
const FILTERS = ['find', 'state', 'compartment', 'type'];
const VIEWS = { mine: 'Waiting for me', live: 'Live and scheduled', all: 'All' } as const;

async function loadPage(
  viewer: Viewer,
  { view, state, compartment, type, find, page }: Query,
): Promise<ListPage<AccessRequest>> {
  if (find && /^(REQ\d{8}-\w+|ocid1\.opctlaccessrequest\..*)$/i.test(find)) {
    const found = await unlessHidden(get<AccessRequest>(requestPath(viewer, find)));
    return { items: found ? [found] : [] };
  }
  const query = { lifecycleState: state, resourceType: type, resourceName: find, page, limit: PAGE_SIZE };
  return viewer.isOperator
    ? getPage(ownPath('accessRequests'), query)
    : getPage(INBOX_PATH, { ...query, view, compartmentId: compartment });
}

function Nothing({ query }: { query: Query }): VNode {
  if (useViewer().isOperator && !FILTERS.some((name) => query[name]))
    return <Empty title="You have no requests yet">Raise one to ask for access to a machine.</Empty>;
  if (FILTERS.some((name) => query[name]))
    return (
      <Empty title="No request matches">
        Clear a filter, or look under another tab. A machine's name must be whole.
      </Empty>
    );
  if (query.view === 'live')
    return <Empty title="Nobody has access">Visits show here from their approval until their end.</Empty>;
  if (query.view === 'all')
    return <Empty title="No requests yet">They show here as soon as an operator raises one.</Empty>;
  return (
    <Empty title="Nothing waits for you">
      Requests that you can decide show here as they arrive.{' '}
      <a href={pageUrl(['requests'], { view: 'all' })}>See all requests</a>
    </Empty>
  );
}

function Rows({ requests }: { requests: readonly AccessRequest[] }): VNode {
  const viewer = useViewer();
  const titleOf = (name: string): string =>
    viewer.overview.builtInActions.find((action) => action.name === name)?.title ?? name;
  return (
    <Table
      label="Requests"
      rows={requests}
      keyOf={({ id }) => id}
      columns={{
        Request: ({ id, resourceName, actionRequestsList = [], accessReasonSummary, isValidateAssignment }) => (
          <>
            <a href={pageUrl(['requests', id])}>
              {actionRequestsList.map(titleOf).join(', ')} on {resourceName}
            </a>{' '}
            {isValidateAssignment && <Badge look={[TEST_REQUEST_LABEL, 'info']} />}
            <small class="clipped">
              <Typed text={accessReasonSummary} />
            </small>
          </>
        ),
        State: (request) => (
          <>
            <Badge look={stateLook(request)} />{' '}
            {request.pendingDecision && /S[12]/.test(request.severity ?? '') && (
              <Badge look={[request.severity ?? '', 'bad']} />
            )}
          </>
        ),
        For: ({ durationSeconds = 0 }) => spelledDuration(durationSeconds),
        ...(!viewer.isOperator && {
          Compartment: ({ compartmentId }: AccessRequest) => viewer.placeName(compartmentId),
        }),
        Raised: ({ timeOfCreation, requestId }) => (
          <>
            <Ago time={timeOfCreation} />
            <small class="wide-only">{requestId}</small>
          </>
        ),
      }}
    />
  );
}

function Requests({ query }: { query: Query }): VNode {
  const viewer = useViewer();
  const loading = useLoad(() => loadPage(viewer, query), [JSON.stringify(query)], POLL_SECONDS);
  const at = (page?: string): string => pageUrl(['requests'], { ...query, page });
  return (
    <Loaded from={loading}>
      {({ items, next }) => (
        <>
          <span class="unseen" role="status">
            {items.length} shown
          </span>
          {items.length > 0 ? <Rows requests={items} /> : <Nothing query={query} />}
          {(next ?? query.page) && (
            <nav class="pager" aria-label="Pages" onClick={() => scrollTo(0, 0)}>
              {query.page && (
                <a class="button" href={at()}>
                  Newest
                </a>
              )}
              {next && (
                <a class="button" href={at(next)}>
                  Older
                </a>
              )}
            </nav>
          )}
        </>
      )}
    </Loaded>
  );
}

export function RequestList(): VNode {
  const [viewer, [query]] = [useViewer(), useQuery()];
  const { isOperator } = viewer;
  if (!isOperator && !viewer.may('listRequests')) {
    return (
      <Page title="Requests">
        <Empty title="You may not see any requests">
          An administrator can change that with a policy such as{' '}
          <code>allow group YOUR-GROUP to use operator-control-accessrequest in tenancy</code>
        </Empty>
      </Page>
    );
  }
  const tabs = Object.entries(VIEWS).map(([view, label]) => ({
    label,
    href: pageUrl(['requests'], { ...query, view: view === 'mine' ? undefined : view, page: undefined }),
    isCurrent: view === (query.view ?? 'mine'),
  }));
  const raise = (
    <a class="button primary" href={pageUrl(['raise'])}>
      Raise a request
    </a>
  );
  return (
    <Page title={isOperator ? 'My requests' : 'Requests'} actions={isOperator && raise}>
      {!isOperator && <Tabs label="Views" tabs={tabs} />}
      <Filters names={FILTERS}>
        <TextFilter name="find" label="Machine or request name" />
        <ChoiceFilter name="state" label="State" choices={STATE_CHOICES} />
        {!isOperator && <PlaceFilter ability="listRequests" />}
        <TypeFilter />
      </Filters>
      <Requests query={query} />
    </Page>
  );
}
