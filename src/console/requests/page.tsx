import type { VNode } from 'preact';
import type { Briefing } from '../../model/console/views';
import { printable } from '../../model/text';
import { TEST_REQUEST_LABEL } from '../../model/validation';
import { Badge, Card, Facts, Notice, Page } from '../components/layout';
import { LoadedPage } from '../components/loaded';
import { Ago, Typed } from '../components/text';
import { get } from '../lib/api';
import { useLoad } from '../lib/load';
import { ownPath } from '../lib/paths';
import { pageUrl } from '../lib/router';
import { useViewer } from '../lib/viewer';
import { capitalized, operatorName } from '../lib/words';
import { OperatorSteps } from '../operator/steps';
import { Activity } from '../visit/activity';
import { Nodes } from '../visit/nodes';
import { Records } from '../visit/records';
import { Replay } from '../visit/replay';
import { Status } from '../visit/status';
import type { Acting, Briefed } from './actions';
import { Approvals } from './approvals';
import { Ask } from './ask';
import { Decision } from './decision';
import { stateLook } from './states';
import { Conversation, History } from './threads';

const POLL_SECONDS = 1.5;

function Details({ briefing: { request, remark } }: Briefed): VNode {
  const viewer = useViewer();
  const { opctlId, opctlName, operatorId, sharedOperatorIds = [], auditType = [], opctlAdditionalMessage } = request;
  const control =
    opctlId && viewer.may('listControls') ? <a href={pageUrl(['controls', opctlId])}>{opctlName}</a> : opctlName;
  return (
    <Card title="Details">
      <Facts
        facts={{
          Control: control,
          Note: remark && <Typed text={capitalized(remark)} />,
          Operators: !request.isValidateAssignment && [operatorId, ...sharedOperatorIds].map(operatorName).join(', '),
          Recorded: auditType.includes('keystroke-audit') ? 'Commands and keystrokes' : 'Commands',
          'Message sent': !viewer.isOperator && opctlAdditionalMessage && <Typed text={opctlAdditionalMessage} />,
          OCID: <code>{request.id}</code>,
        }}
      />
    </Card>
  );
}

function Messages({ briefing: { request } }: Briefed): VNode {
  const messages = { 'From the customer': request.systemMessage, 'From the approvers': request.opctlAdditionalMessage };
  return (
    <>
      {Object.entries(messages).map(
        ([from, text]) =>
          text && (
            <Notice key={from}>
              <strong>{from}:</strong> <Typed text={text} />
            </Notice>
          ),
      )}
    </>
  );
}

function Request(props: Acting): VNode {
  const { briefing } = props;
  const { request, actions, stage } = briefing;
  const { isOperator } = useViewer();
  const hasBegun = stage !== 'undecided' && stage !== 'scheduled' && request.timeOfUserCreation !== undefined;
  const lead = (
    <>
      <span role="status">
        <Badge look={stateLook(request)} />
      </span>{' '}
      {request.requestId}, raised <Ago time={request.timeOfCreation} />
    </>
  );
  const title = `${actions.map(({ title, name }) => title ?? name).join(', ')} on ${request.resourceName}`;
  return (
    <Page title={printable(title)} back={['Requests', pageUrl(['requests'])]} lead={lead}>
      {request.isValidateAssignment && (
        <Notice>
          <strong>{TEST_REQUEST_LABEL}.</strong> This is a test: approving it lets no person in.
        </Notice>
      )}
      {isOperator && <Messages briefing={briefing} />}
      <div class={stage === 'undecided' ? 'columns' : 'columns side-first'}>
        <div class="first">
          {hasBegun && !isOperator && <Activity briefing={briefing} />}
          {hasBegun && <Nodes briefing={briefing} />}
          <Ask briefing={briefing} />
        </div>
        <div class="side">
          {stage !== 'undecided' && <Status {...props} />}
          {isOperator ? <OperatorSteps {...props} /> : <Decision {...props} />}
          <Approvals briefing={briefing} />
          {!isOperator && stage !== 'undecided' && <Records briefing={briefing} hasBegun={hasBegun} />}
        </div>
        <div class="rest">
          {hasBegun && !isOperator && <Replay briefing={briefing} />}
          <Conversation {...props} />
          <History briefing={briefing} />
          <Details briefing={briefing} />
        </div>
      </div>
    </Page>
  );
}

export function RequestPage({ id }: { id: string }): VNode {
  const path = ownPath('accessRequests', id, useViewer().isOperator ? 'operatorBriefing' : 'briefing');
  const loading = useLoad<Briefing>(async (last) => (last?.stage === 'ended' ? last : get(path)), [path], POLL_SECONDS);
  return (
    <LoadedPage title="Request" from={loading}>
      {(briefing) => <Request briefing={briefing} reload={loading.reload} />}
    </LoadedPage>
  );
}
