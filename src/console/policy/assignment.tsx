import type { VNode } from 'preact';
import { Badge, Card, Facts, Page } from '../components/layout';
import { Loaded, LoadedPage } from '../components/loaded';
import { Time, Typed } from '../components/text';
import { get, unlessHidden } from '../lib/api';
import { useLoad } from '../lib/load';
import { type Assignment, isLive, type Resource } from '../lib/objects';
import { apiPath } from '../lib/paths';
import { pageUrl } from '../lib/router';
import { useViewer } from '../lib/viewer';
import { typeTitle } from '../lib/words';
import { SaveAsStack } from '../stacks/save';
import { assignmentLook } from './assignments';
import { type Held, hold } from './held';
import { ObjectActions } from './object-actions';
import { TagChips } from './tags';
import { TerraformWarning } from './terraform';
import { describeWindow, Timeline, windowOf } from './timeline';
import { Validation } from './validation';

function describeSyslog(assignment: Assignment): string {
  const logs = [
    assignment.isLogForwarded && 'Audit logs',
    assignment.isHypervisorLogForwarded && 'hypervisor logs',
  ].filter(Boolean);
  const server = `${assignment.remoteSyslogServerAddress}:${assignment.remoteSyslogServerPort}`;
  return logs.length > 0 ? `${logs.join(' and ')} go to ${server}` : 'Nothing is forwarded';
}

function Schedule({ assignment }: { assignment: Assignment }): VNode {
  const [viewer, { resourceId, resourceName }] = [useViewer(), assignment];
  const load = (): Promise<[Assignment[], Resource | undefined]> =>
    Promise.all([
      viewer.listEverywhere<Assignment>('listAssignments', 'operatorControlAssignments', {
        resourceType: assignment.resourceType,
      }),
      unlessHidden(get<Resource>(apiPath('resources', resourceId))),
    ]);
  return (
    <Card title={`The next four weeks on ${resourceName}`}>
      <Loaded from={useLoad(load, [assignment])}>
        {([all, resource]) => {
          const others = all.filter(
            (each) => isLive(each) && each.resourceId === resourceId && each.id !== assignment.id,
          );
          return <Timeline assignments={[assignment, ...others]} resources={resource ? [resource] : []} days={28} />;
        }}
      </Loaded>
    </Card>
  );
}

function Body({ held, reload }: { held: Held<Assignment>; reload: () => void }): VNode {
  const [{ object: assignment }, viewer] = [held, useViewer()];
  const { id, opControlName, operatorControlId, resourceName, isEnforcedAlways, comment, detachmentDescription } =
    assignment;
  const consequence = isEnforcedAlways
    ? `${resourceName} then falls under the default control of its type, which may pre-approve more.`
    : `The permanent control of ${resourceName} then holds during this window too.`;
  const actions = (
    <ObjectActions
      held={held}
      noun="assignment"
      editUrl={pageUrl(['assignments', id, 'edit'])}
      consequence={consequence}
      reload={reload}
    >
      {isLive(assignment) && <SaveAsStack collection="operatorControlAssignments" held={held} name={resourceName} />}
    </ObjectActions>
  );
  return (
    <Page
      title={`${opControlName} on ${resourceName}`}
      back={['Assignments', pageUrl(['assignments'])]}
      lead={<Badge look={assignmentLook(assignment)} />}
      actions={actions}
    >
      {held.may.length > 0 && <TerraformWarning terraform={held.terraform} />}
      <Card title="Details">
        <Facts
          facts={{
            Control: <a href={pageUrl(['controls', operatorControlId])}>{opControlName}</a>,
            Machine: `${resourceName}, ${typeTitle(assignment.resourceType)}`,
            When: describeWindow(windowOf(assignment)),
            'In maintenance': assignment.isAutoApproveDuringMaintenance
              ? 'Every request is approved automatically'
              : 'Approval as at any other time',
            Syslog: isEnforcedAlways && describeSyslog(assignment),
            Comment: comment && <Typed text={comment} />,
            Compartment: viewer.placeName(assignment.compartmentId),
            Tags: <TagChips {...assignment} />,
            Assigned: <Time time={assignment.timeOfAssignment} />,
            Removed: assignment.timeOfDeletion && <Time time={assignment.timeOfDeletion} />,
            'Why removed': detachmentDescription && <Typed text={detachmentDescription} />,
            OCID: <code>{id}</code>,
          }}
        />
      </Card>
      {isLive(assignment) && <Schedule assignment={assignment} />}
      {isLive(assignment) && <Validation held={held} />}
    </Page>
  );
}

export function AssignmentPage({ id }: { id: string }): VNode {
  const loading = useLoad(() => hold<Assignment>('operatorControlAssignments', id), [id]);
  return (
    <LoadedPage title="Assignment" from={loading}>
      {(held) => <Body held={held} reload={loading.reload} />}
    </LoadedPage>
  );
}
