import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { JobView } from '../../model/stacks/job';
import type { StackVersion } from '../../model/stacks/stack';
import { ActionButton } from '../components/form';
import { Badge, Card, Empty, Facts, Notice, Page } from '../components/layout';
import { Loaded, LoadedPage } from '../components/loaded';
import { Table } from '../components/table';
import { Ago, Chips, Typed } from '../components/text';
import { download, get, getAll, getPage, type Page as ListPage } from '../lib/api';
import { useLoad } from '../lib/load';
import { isLive, type Stack } from '../lib/objects';
import { apiPath, ownPath } from '../lib/paths';
import { pageUrl } from '../lib/router';
import { useViewer } from '../lib/viewer';
import { jobUrl, startJob } from './jobs';
import { jobLook, jobTitle, resultOf, stackLook } from './words';

const FIRST_JOBS = '20';

function Jobs({ stack: { id: stackId } }: { stack: Stack }): VNode {
  const [isWhole, setWhole] = useState(false);
  const load = async (): Promise<ListPage<JobView>> =>
    isWhole
      ? { items: await getAll(apiPath('jobs'), { stackId }) }
      : getPage(apiPath('jobs'), { stackId, limit: FIRST_JOBS });
  return (
    <Card title="Jobs">
      <Loaded from={useLoad(load, [stackId, isWhole], isWhole ? undefined : 3)}>
        {({ items, next }) =>
          items.length === 0 ? (
            <Empty title="No jobs yet">A plan shows what applying the stack would change, and changes nothing.</Empty>
          ) : (
            <>
              <Table
                label="Jobs"
                rows={items}
                keyOf={({ id }) => id}
                columns={{
                  Job: (job) => (
                    <a href={jobUrl(job)}>
                      {jobTitle(job)} of version {job.stackVersion}
                    </a>
                  ),
                  State: (job) => <Badge look={jobLook(job)} />,
                  Result: resultOf,
                  By: ({ createdByName }) => createdByName,
                  Started: ({ timeCreated }) => <Ago time={timeCreated} />,
                }}
              />
              {next && (
                <button type="button" onClick={() => setWhole(true)}>
                  Show earlier jobs
                </button>
              )}
            </>
          )
        }
      </Loaded>
    </Card>
  );
}

function variablesOf({ variables, declaredVariables }: StackVersion): string[] {
  const isSensitive = (name: string): boolean =>
    declaredVariables.some((each) => each.name === name && each.isSensitive);
  return Object.entries(variables).map(([name, value]) => `${name} = ${isSensitive(name) ? '(sensitive)' : value}`);
}

function Details({ stack: { id, compartmentId, displayName, version } }: { stack: Stack }): VNode {
  const viewer = useViewer();
  const loading = useLoad(
    () => getPage<StackVersion>(ownPath('stacks', id, 'versions'), { limit: '1' }),
    [id, version],
  );
  const save = (): Promise<void> => download(apiPath('stacks', id, 'tfConfig'), `${displayName}.zip`);
  return (
    <Card title="Details" actions={<ActionButton onPress={save}>Download the zip</ActionButton>}>
      <Loaded from={loading}>
        {({ items: [newest] }) => (
          <Facts
            facts={{
              Version: newest && (
                <>
                  {newest.version}, saved by {newest.createdByName} <Ago time={newest.timeCreated} />
                </>
              ),
              Folder: newest?.workingDirectory && <Typed text={newest.workingDirectory} />,
              Variables: newest && <Chips items={variablesOf(newest)} />,
              Compartment: viewer.placeName(compartmentId),
              OCID: <code>{id}</code>,
            }}
          />
        )}
      </Loaded>
      <small>
        <code>opctl stack</code> updates, destroys and deletes stacks, and reads their state.
      </small>
    </Card>
  );
}

function Body({ stack }: { stack: Stack }): VNode {
  const { id, displayName = '', description, compartmentId } = stack;
  const mayRun = useViewer().mayIn('useStacks', compartmentId) && isLive(stack);
  const { value: terraform } = useLoad(() => get<{ jobsOffBecause?: string }>(apiPath('terraformVersions')), []);
  const actions = mayRun && !terraform?.jobsOffBecause && (
    <>
      <ActionButton look="primary" onPress={() => startJob(id, { operation: 'PLAN' })}>
        Plan
      </ActionButton>
      <ActionButton onPress={() => startJob(id, { operation: 'DRIFT_DETECTION' })}>Check for drift</ActionButton>
    </>
  );
  const lead = (
    <>
      <Badge look={stackLook(stack)} /> <Typed text={description} />
    </>
  );
  return (
    <Page title={displayName} back={['Stacks', pageUrl(['stacks'])]} lead={lead} actions={actions}>
      {terraform?.jobsOffBecause && <Notice tone="waiting">Jobs are off: {terraform.jobsOffBecause}.</Notice>}
      <Jobs stack={stack} />
      <Details stack={stack} />
    </Page>
  );
}

export function StackPage({ id }: { id: string }): VNode {
  return (
    <LoadedPage title="Stack" from={useLoad(() => get<Stack>(apiPath('stacks', id)), [id])}>
      {(stack) => <Body stack={stack} />}
    </LoadedPage>
  );
}
