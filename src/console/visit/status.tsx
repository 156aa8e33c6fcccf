import type { VNode } from 'preact';
import { DialogButton } from '../components/dialog';
import { TextField } from '../components/fields';
import { Card, Notice } from '../components/layout';
import { Time, Typed } from '../components/text';
import { spelledDuration, useNow } from '../lib/clock';
import { type Acting, type Briefed, useAct } from '../requests/actions';

function Countdown({ briefing: { request, stage } }: Briefed): VNode {
  const now = useNow(1);
  const [from, until] = [Date.parse(request.timeOfUserCreation ?? ''), Date.parse(request.timeOfAccessEnd ?? '')];
  const goal = stage === 'scheduled' ? from : until;
  return (
    <div class="stack">
      <div class="countdown" role="timer">
        {stage === 'scheduled' && 'Starts in '}
        {spelledDuration((goal - now) / 1000, 2)}
        {stage === 'live' && ' left'}
      </div>
      {stage === 'live' && <progress aria-label="Time used" max={until - from} value={now - from} />}
      <small>
        {stage === 'scheduled' ? 'At' : 'Until'} <Time time={goal} />
      </small>
    </div>
  );
}

/** How long access lasts, or how it ended, and the way to end it. */
export function Status(props: Acting): VNode {
  const { briefing } = props;
  const { stage, request, steps } = briefing;
  const act = useAct(props);
  const isOver = stage === 'ending' || stage === 'ended';
  return (
    <Card title={isOver ? 'Outcome' : 'Access'}>
      {isOver ? (
        <p>
          <Typed text={request.lifecycleDetails} />
        </p>
      ) : (
        <Countdown briefing={briefing} />
      )}
      {stage === 'ending' && (
        <Notice tone={request.lifecycleState?.endsWith('FAILED') ? 'bad' : 'waiting'}>
          Not every node has confirmed yet that the operator is out.
        </Notice>
      )}
      {steps.includes('revoke') && (
        <div class="buttons even">
          <DialogButton
            label="Revoke access"
            look="warning"
            title={`Revoke access to ${request.resourceName}?`}
            verb="Revoke"
            isDangerous
            onSubmit={(entries) => act('revoke', { approverComment: entries.optional('approverComment') }, 'Revoked.')}
          >
            <p>
              The operator's sessions and processes end at once, even in the middle of a repair. It cannot be undone.
            </p>
            <TextField name="approverComment" label="Comment for the record" rows={2} />
          </DialogButton>
        </div>
      )}
    </Card>
  );
}
