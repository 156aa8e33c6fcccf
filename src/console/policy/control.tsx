import type { VNode } from 'preact';
import { Badge, Card, Empty, Facts, Page } from '../components/layout';
import { Loaded, LoadedPage } from '../components/loaded';
import { Ago, Chips, Typed } from '../components/text';
import { spelledDuration } from '../lib/clock';
import { useLoad } from '../lib/load';
import { type Assignment, type Control, isLive } from '../lib/objects';
import { pageUrl } from '../lib/router';
import { useViewer } from '../lib/viewer';
import { typeTitle } from '../lib/words';
import { Deliveries } from '../notifications/deliveries';
import { SaveAsStack } from '../stacks/save';
import { AssignmentTable } from './assignments';
import { controlLook } from './controls';
import { type Directory, loadDirectory, nameIn } from './directory';
import { type Held, hold } from './held';
import { ObjectActions } from './object-actions';
import { TagChips } from './tags';
import { TerraformWarning } from './terraform';

export const ANYONE_BY_IAM = 'use_iam_policy';

function Terms({ control, directory }: { control: Control; directory: Directory }): VNode {
  const {
    approverGroupsList: groups,
    approversList: users,
    maxDurationSeconds,
    systemMessage,
    notificationTopicId: topic,
  } = control;
  const approvers = [
    ...groups.map((id) => (id === ANYONE_BY_IAM ? 'Anyone whom IAM allows' : `group ${nameIn(directory.groups, id)}`)),
    ...users.map((id) => nameIn(directory.users, id)),
  ];
  return (
    <Card title="Terms">
      <Facts
        facts={{
          'Pre-approved': control.isFullyPreApproved ? (
            <Badge look={['Every action', 'waiting']} />
          ) : (
            <Chips items={control.preApprovedOpActionList} none="Nothing" />
          ),
          'Needs approval': <Chips items={control.approvalRequiredOpActionList ?? []} none="Nothing" />,
          Approvers: <Chips items={approvers} />,
          Approvals: control.numberOfApprovers === 1 ? 'One person' : 'Two different people',
          'Longest access': maxDurationSeconds ? spelledDuration(maxDurationSeconds) : '30 days',
          Nationalities: <Chips items={control.permittedNationalities} none="Any" />,
          Locations: <Chips items={control.permittedLocations} none="Any" />,
          Recorded: control.isOutputRecorded ? 'Commands and their output' : 'Commands',
          'To operators': systemMessage && <Typed text={systemMessage} />,
          Notifies: (
            <Chips
              items={[...control.emailIdList, ...(topic ? [`topic ${nameIn(directory.topics, topic)}`] : [])]}
              none="Nobody"
            />
          ),
        }}
      />
    </Card>
  );
}

function Assigned({ control }: { control: Control }): VNode {
  const viewer = useViewer();
  const query = { operatorControlName: control.operatorControlName };
  const loading = useLoad(
    () => viewer.listEverywhere<Assignment>('listAssignments', 'operatorControlAssignments', query),
    [control.id],
  );
  const assign = viewer.may('createAssignment') && (
    <a class="button" href={pageUrl(['assignments', 'new'], { control: control.id })}>
      Assign it
    </a>
  );
  return (
    <Card title="Assignments" actions={assign}>
      <Loaded from={loading}>
        {(all) => {
          const own = all.filter((assignment) => isLive(assignment) && assignment.operatorControlId === control.id);
          return own.length > 0 ? <AssignmentTable assignments={own} /> : <Empty title="None that you may see" />;
        }}
      </Loaded>
    </Card>
  );
}

function Body({ held, directory, reload }: { held: Held<Control>; directory: Directory; reload: () => void }): VNode {
  const [{ object: control }, viewer] = [held, useViewer()];
  const actions = (
    <ObjectActions
      held={held}
      noun="control"
      editUrl={pageUrl(['controls', control.id, 'edit'])}
      consequence="It stays readable, and cannot be brought back."
      reload={reload}
    >
      {isLive(control) && <SaveAsStack collection="operatorControls" held={held} name={control.operatorControlName} />}
    </ObjectActions>
  );
  const lead = (
    <>
      <Badge look={controlLook(control)} /> <Typed text={control.description} />
    </>
  );
  return (
    <Page title={control.operatorControlName} back={['Controls', pageUrl(['controls'])]} lead={lead} actions={actions}>
      {held.may.length > 0 && <TerraformWarning terraform={held.terraform} />}
      <Terms control={control} directory={directory} />
      {isLive(control) && <Assigned control={control} />}
      {(control.emailIdList.length > 0 || control.notificationTopicId) && (
        <Card title="Mail sent">
          <Deliveries collection="operatorControls" id={control.id} mayRetry={held.may.includes('update')} />
        </Card>
      )}
      <Card title="Details">
        <Facts
          facts={{
            Type: typeTitle(control.resourceType),
            Compartment: viewer.placeName(control.compartmentId),
            Tags: <TagChips {...control} />,
            'Last change': (
              <>
                <Typed text={control.lastModifiedInfo} />,{' '}
                <Ago time={control.timeOfDeletion ?? control.timeOfModification} />
              </>
            ),
            OCID: <code>{control.id}</code>,
          }}
        />
      </Card>
    </Page>
  );
}

export function ControlPage({ id }: { id: string }): VNode {
  const viewer = useViewer();
  const loading = useLoad(() => Promise.all([hold<Control>('operatorControls', id), loadDirectory(viewer)]), [id]);
  return (
    <LoadedPage title="Control" from={loading}>
      {([held, directory]) => <Body held={held} directory={directory} reload={loading.reload} />}
    </LoadedPage>
  );
}
