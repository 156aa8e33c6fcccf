import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import {
  DEFAULT_TEST_ACTIONS,
  STAGE_NAMES,
  type StageDetail,
  type StageName,
  VALIDATION_ACTIONS,
  type ValidationStatus,
} from '../../model/validation';
import { DialogButton } from '../components/dialog';
import { SelectField } from '../components/fields';
import type { Entries } from '../components/form';
import { Badge, Card, Empty } from '../components/layout';
import { Loaded } from '../components/loaded';
import { Ago, Typed } from '../components/text';
import { get, post, unlessHidden } from '../lib/api';
import { useLoad } from '../lib/load';
import type { Assignment } from '../lib/objects';
import { apiPath } from '../lib/paths';
import { pageUrl } from '../lib/router';
import { useViewer } from '../lib/viewer';
import type { Choice, Look } from '../lib/words';
import { loadActions } from './directory';
import type { Held } from './held';

const TITLES: Record<StageName, string> = {
  NODES: 'Nodes',
  SYSLOG: 'Syslog',
  MAINTENANCE_WINDOW: 'Maintenance window',
  ACCESS_REQUEST: 'Test request',
  APPROVAL: 'Approval',
  TEST_COMMANDS: 'Test commands',
  CLOSURE: 'Closure',
  AUDIT_RECORDS: 'Audit records',
};
const LOOKS: Record<StageDetail['status'], Look> = {
  PROGRESS: ['Running', 'waiting'],
  SUCCESS: ['Passed', 'good'],
  SKIPPED: ['Skipped', 'neutral'],
  FAILED: ['Failed', 'bad'],
};

function Stage({ stage: { commandName, status, message, checks = [] } }: { stage: StageDetail }): VNode {
  return (
    <li class="stack">
      <div class="spread">
        <strong>{TITLES[commandName]}</strong>
        <Badge look={LOOKS[status]} />
      </div>
      <Typed text={message} />
      {checks.length > 0 && (
        <details open={status === 'FAILED'}>
          <summary>What each node tried</summary>
          <ul class="stack">
            {checks.map(({ nodeName, name, problem }) => (
              <li>
                <Badge look={LOOKS[problem ? 'FAILED' : 'SUCCESS']} />{' '}
                <Typed text={[nodeName, name, problem].filter(Boolean).join(': ')} />
              </li>
            ))}
          </ul>
        </details>
      )}
    </li>
  );
}

function Course({ validation }: { validation: ValidationStatus }): VNode {
  const { executionStatus, actionName, timeOfValidationStart, accessRequestId, requestId, statusDetail } = validation;
  const rest = STAGE_NAMES.filter((name) => !statusDetail.some(({ commandName }) => commandName === name));
  return (
    <>
      <p>
        <span role="status">
          <Badge look={LOOKS[executionStatus]} />
        </span>{' '}
        Started <Ago time={timeOfValidationStart} />, with {actionName}.{' '}
        {accessRequestId && <a href={pageUrl(['requests', accessRequestId])}>Open its test request {requestId}</a>}
      </p>
      <ol class="entries">
        {statusDetail.map((stage) => (
          <Stage key={stage.commandName} stage={stage} />
        ))}
      </ol>
      {rest.length > 0 && (
        <small>
          {executionStatus === 'PROGRESS' ? 'Still to come' : 'Not reached'}:{' '}
          {rest.map((name) => TITLES[name].toLowerCase()).join(', ')}.
        </small>
      )}
    </>
  );
}

function ActionField({ assignment: { resourceType } }: { assignment: Assignment }): VNode {
  const viewer = useViewer();
  return (
    <Loaded from={useLoad(() => loadActions(viewer, resourceType), [resourceType])}>
      {(actions) => (
        <SelectField
          name="actionName"
          label="Action"
          hint="To try the approvers too, choose one that the control does not pre-approve."
          initial={DEFAULT_TEST_ACTIONS[resourceType]}
          choices={actions.map(({ name = '', customerDisplayName }): Choice => [
            name,
            `${customerDisplayName} (${name})`,
          ])}
        />
      )}
    </Loaded>
  );
}

export function Validation({ held: { object: assignment, may } }: { held: Held<Assignment> }): VNode {
  const path = apiPath('operatorControlAssignments', assignment.id);
  const [isRunning, setRunning] = useState(false);
  async function load(): Promise<ValidationStatus | null> {
    const latest = await unlessHidden(get<ValidationStatus>(`${path}/${VALIDATION_ACTIONS.status}`));
    setRunning(latest?.executionStatus === 'PROGRESS');
    return latest ?? null;
  }
  const loading = useLoad(load, [path], isRunning ? 1 : undefined);
  const start = (entries: Entries): Promise<void> =>
    post(`${path}/${VALIDATION_ACTIONS.start}`, { actionName: entries.optional('actionName') }).then(loading.reload);
  const button = may.includes('update') && !isRunning && (
    <DialogButton label="Validate" title="Validate the assignment" verb="Start" onSubmit={start}>
      <p>
        This raises a test request on {assignment.resourceName}, and runs harmless commands there. Nobody is let in.
      </p>
      <ActionField assignment={assignment} />
    </DialogButton>
  );
  return (
    <Card title="Validation" actions={button}>
      <Loaded from={loading}>
        {(validation) =>
          validation ? (
            <Course validation={validation} />
          ) : (
            <Empty title="Never validated">
              A validation rehearses a visit on the real nodes, and says where syslog, approval, the cage or the audit
              trail breaks.
            </Empty>
          )
        }
      </Loaded>
    </Card>
  );
}
