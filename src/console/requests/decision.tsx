import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { BriefedPetition } from '../../model/console/views';
import { Check } from '../components/checks';
import { DialogButton } from '../components/dialog';
import { RadioField, TextField } from '../components/fields';
import { type Entries, Form, mistake } from '../components/form';
import { Card, Notice } from '../components/layout';
import { Typed } from '../components/text';
import { readTime, TimeField } from '../components/time-fields';
import { inBothZones, now, spelledDuration } from '../lib/clock';
import { useViewer } from '../lib/viewer';
import { operatorName } from '../lib/words';
import { type Acting, openPetition, useAct } from './actions';

type Deciding = Acting & { readonly petition: BriefedPetition };

const NOUNS = { ACCESS: 'access', EXTENSION: 'extension', SHARE: 'share' } as const;
const COMMENT = <TextField name="approverComment" label="Comment for the record" rows={2} />;

function readStart(entries: Entries): string | undefined {
  const start = readTime(entries, 'timeOfUserCreation');
  // The API takes a time that has passed to mean now, which is not what "later" asks for.
  if (start && Date.parse(start) <= now()) throw mistake('timeOfUserCreation', 'That time has passed.');
  return start;
}

function Approval(props: Deciding): VNode {
  const { petition, briefing } = props;
  const act = useAct(props);
  const [isLater, setLater] = useState(false);
  const isLast = petition.votes.filter(({ counts }) => counts).length + 1 >= petition.required;
  const isPlanned = briefing.request.timeRequestedForFutureAccess ?? petition.votes.some(({ start }) => start);
  const approve = (entries: Entries): Promise<void> =>
    act(
      'approve',
      {
        decisionId: petition.id,
        timeOfUserCreation: readStart(entries),
        auditType: ['command-audit', ...entries.all('auditType')],
        additionalMessage: entries.optional('additionalMessage'),
        approverComment: entries.optional('approverComment'),
      },
      isLast ? 'Approved.' : 'Approved. It still needs another approver.',
    );
  return (
    <Form
      verb={petition.subject === 'ACCESS' ? 'Approve' : `Approve the ${NOUNS[petition.subject]}`}
      onSubmit={approve}
    >
      {petition.subject === 'ACCESS' && (
        <RadioField
          name="when"
          label="Access starts"
          choices={[
            ['now', isPlanned ? 'As planned' : 'Now'],
            ['later', 'Later'],
          ]}
          onChange={(when) => setLater(when === 'later')}
        />
      )}
      {isLater && <TimeField name="timeOfUserCreation" label="Not before" isRequired />}
      <Check
        name="auditType"
        value="keystroke-audit"
        label="Record keystrokes too"
        hint="Commands are always recorded."
      />
      <details>
        <summary>Add a message or a comment</summary>
        <TextField name="additionalMessage" label="Message to the operator" rows={2} />
        {COMMENT}
      </details>
    </Form>
  );
}

function Addition({ petition: { subject, seconds, operatorId, reason }, briefing }: Deciding): VNode {
  const end = Date.parse(briefing.request.timeOfAccessEnd ?? '');
  return (
    <Notice tone="waiting">
      <strong>
        {subject === 'EXTENSION'
          ? `The operator asks for ${spelledDuration(seconds)} more, until ${inBothZones(end + seconds * 1000)}.`
          : `The operator asks to let in another, ${operatorName(operatorId)}, with the same access.`}
      </strong>
      {reason && (
        <blockquote tabIndex={0}>
          <Typed text={reason} />
        </blockquote>
      )}
    </Notice>
  );
}

function Choices(props: Deciding): VNode {
  const { petition, briefing } = props;
  const { steps, hindrance, stage } = briefing;
  const [act, { id: me }] = [useAct(props), useViewer().overview.caller];
  const counted = petition.votes.filter(({ counts }) => counts);
  const hasApproved = counted.some(({ userId }) => userId === me);
  const isDone = stage === 'scheduled' || (hasApproved && counted.length < petition.required);
  const noun = NOUNS[petition.subject];
  const comment = (entries: Entries): object => ({ approverComment: entries.optional('approverComment') });
  return (
    <>
      {petition.subject !== 'ACCESS' && <Addition {...props} />}
      {hindrance && <p class="muted">{hindrance}</p>}
      {isDone && (
        <p>
          {stage === 'scheduled'
            ? 'It is approved, and can be rejected until it starts.'
            : 'You have approved. It waits for another approver.'}
        </p>
      )}
      {steps.includes('approve') && !isDone && <Approval {...props} />}
      <div class="buttons even">
        {steps.includes('reject') && (
          <DialogButton
            label="Reject"
            look="warning"
            title={`Reject the ${noun}?`}
            verb="Reject"
            isDangerous
            onSubmit={(entries) => act('reject', { ...comment(entries), decisionId: petition.id }, 'Rejected.')}
          >
            <p>
              {petition.subject === 'ACCESS'
                ? 'One rejection ends the request. The operator can raise another.'
                : 'The present access stays as it is.'}
            </p>
            {COMMENT}
          </DialogButton>
        )}
        {steps.includes('review') && (
          <DialogButton
            label="Mark as in review"
            title="Mark as in review"
            verb="Mark as in review"
            onSubmit={(entries) => act('review', comment(entries), 'Marked as in review.')}
          >
            <p>This tells the operator that someone is looking at it. It decides nothing.</p>
            {COMMENT}
          </DialogButton>
        )}
      </div>
    </>
  );
}

/** The page updates by itself, so a petition that arrives must not take the place of the one under the finger. */
export function Decision(props: Acting): VNode | null {
  const petition = openPetition(props.briefing);
  const [seenId, setSeenId] = useState(petition?.id);
  if (!petition) return null;
  return (
    <Card title={props.briefing.steps.includes('reject') ? 'Your decision' : 'Decision'}>
      {petition.id === seenId ? (
        <Choices key={petition.id} {...props} petition={petition} />
      ) : (
        <Notice tone="waiting">
          <p role="alert">
            The operator has just asked for {petition.subject === 'SHARE' ? 'a share' : 'an extension'}.
          </p>
          <button type="button" onClick={() => setSeenId(petition.id)}>
            Show it
          </button>
        </Notice>
      )}
    </Card>
  );
}
