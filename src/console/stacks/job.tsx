import type { VNode } from 'preact';
import type { JobView } from '../../model/stacks/job';
import { DialogButton } from '../components/dialog';
import { Badge, Card, Facts, Notice, Page } from '../components/layout';
import { LoadedPage } from '../components/loaded';
import { Ago, Time, Typed } from '../components/text';
import { call, get } from '../lib/api';
import { useLoad } from '../lib/load';
import { apiPath } from '../lib/paths';
import { pageUrl } from '../lib/router';
import { useViewer } from '../lib/viewer';
import { jobUrl, startJob } from './jobs';
import { JobLog } from './log';
import { hasChanges, jobLook, jobTitle, resultOf } from './words';

function Steps({ job, reload }: { job: JobView; reload: () => void }): VNode | null {
  const { id, stackId, operation, lifecycleState } = job;
  if (lifecycleState === 'ACCEPTED' || lifecycleState === 'IN_PROGRESS') {
    const cancel = (): Promise<void> => call('DELETE', apiPath('jobs', id)).then(reload);
    return (
      <DialogButton label="Stop the job" look="warning" title="Stop the job?" verb="Stop" isDangerous onSubmit={cancel}>
        <p>Terraform is interrupted. What it has changed so far stays changed.</p>
      </DialogButton>
    );
  }
  if (operation !== 'PLAN' || lifecycleState !== 'SUCCEEDED' || !hasChanges(job)) return null;
  const apply = (): Promise<void> => startJob(stackId, { operation: 'APPLY', executionPlanJobId: id });
  return (
    <DialogButton label="Apply this plan" look="primary" title="Apply this plan?" verb="Apply" onSubmit={apply}>
      <p>Terraform does exactly what it says, with your permissions: {resultOf(job)}.</p>
    </DialogButton>
  );
}

function Body({ job, reload }: { job: JobView; reload: () => void }): VNode {
  const { id, stackId, compartmentId, stackVersion, resolvedPlanJobId: planId, failureDetails } = job;
  const mayRun = useViewer().mayIn('useStacks', compartmentId);
  const lead = (
    <>
      <span role="status">
        <Badge look={jobLook(job)} /> {resultOf(job) && `${resultOf(job)}.`}
      </span>{' '}
      Started by {job.createdByName} <Ago time={job.timeCreated} />.
    </>
  );
  return (
    <Page
      title={`${jobTitle(job)} of version ${stackVersion}`}
      back={['Stack', pageUrl(['stacks', stackId])]}
      lead={lead}
      actions={mayRun && <Steps job={job} reload={reload} />}
    >
      {failureDetails && (
        <Notice tone="bad">
          <Typed text={failureDetails.message} />
        </Notice>
      )}
      <JobLog job={job} />
      <Card title="Details">
        <Facts
          facts={{
            Name: <Typed text={job.displayName} />,
            Applies: planId && <a href={jobUrl({ id: planId, stackId })}>A saved plan</a>,
            Finished: job.timeFinished && <Time time={job.timeFinished} />,
            OCID: <code>{id}</code>,
          }}
        />
      </Card>
    </Page>
  );
}

export function JobPage({ id }: { id: string }): VNode {
  const loading = useLoad<JobView>(async (last) => (last?.timeFinished ? last : get(apiPath('jobs', id))), [id], 1);
  return (
    <LoadedPage title="Job" from={loading}>
      {(job) => <Body job={job} reload={loading.reload} />}
    </LoadedPage>
  );
}
