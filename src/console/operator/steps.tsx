import type { VNode } from 'preact';
import { DialogButton } from '../components/dialog';
import { TextField } from '../components/fields';
import type { Entries } from '../components/form';
import { Card, Notice } from '../components/layout';
import { Typed } from '../components/text';
import { DurationField, readDuration } from '../components/time-fields';
import { type Acting, useAct } from '../requests/actions';
import { readSshKey, SshKeyField } from './ssh-key';

export function OperatorSteps(props: Acting): VNode | null {
  const { steps, stage, request } = props.briefing;
  const act = useAct(props);
  const reason = <TextField name="reason" label="Reason" rows={2} />;
  const extend = (entries: Entries): Promise<void> =>
    act(
      'extend',
      { durationSeconds: readDuration(entries, 'durationSeconds'), reason: entries.optional('reason') },
      'Asked for more time.',
    );
  const share = (entries: Entries): Promise<void> =>
    act(
      'share',
      { operator: entries.text('operator'), sshPublicKey: readSshKey(entries), reason: entries.optional('reason') },
      'Asked to share it.',
    );
  const closing = stage === 'live' ? 'Close' : 'Withdraw';
  if (!steps.includes('close')) return null;
  return (
    <Card title="Your request">
      {request.lifecycleState === 'MOREINFO' && (
        <Notice tone="waiting">An approver has asked you a question. Answer it below.</Notice>
      )}
      {request.pendingDecision && (
        <p>
          <Typed text={request.lifecycleDetails} />
        </p>
      )}
      <div class="buttons even">
        {steps.includes('extend') && (
          <DialogButton label="Extend" title="Ask for more time" verb="Ask" onSubmit={extend}>
            <DurationField name="durationSeconds" label="How much more" initial={3600} isRequired />
            {reason}
          </DialogButton>
        )}
        {steps.includes('share') && (
          <DialogButton label="Share" title="Let another operator in" verb="Ask" onSubmit={share}>
            <TextField
              name="operator"
              label="Operator"
              hint="Their name, which the customer does not see."
              isRequired
            />
            <SshKeyField label="Their SSH public key" />
            {reason}
          </DialogButton>
        )}
        <DialogButton
          label={closing}
          look="warning"
          title={`${closing} the request?`}
          verb={`${closing} the request`}
          isDangerous
          onSubmit={(entries) => act('close', { closureComment: entries.optional('closureComment') }, 'Closed.')}
        >
          {stage === 'live' && <p>Your sessions end at once, and those of anyone with whom you share it.</p>}
          <TextField name="closureComment" label="Comment" rows={2} />
        </DialogButton>
      </div>
    </Card>
  );
}
