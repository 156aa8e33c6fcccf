import type { VNode } from 'preact';
import type { BriefedPetition, BriefedVote } from '../../model/console/views';
import { Badge, Card } from '../components/layout';
import { Ago, Typed } from '../components/text';
import { inBothZones, spelledDuration } from '../lib/clock';
import { type Look, operatorName } from '../lib/words';
import { actorName, type Briefed } from './actions';

const METHODS = { key: 'signed by a key', link: 'in the console', oidc: 'in the console' } as const;
const OUTCOMES: Record<NonNullable<BriefedPetition['outcome']>, Look> = {
  APPROVED: ['Approved', 'good'],
  AUTOMATIC: ['Pre-approved', 'good'],
  REJECTED: ['Rejected', 'bad'],
  LAPSED: ['Never decided', 'neutral'],
};

function titleOf({ subject, seconds, operatorId }: BriefedPetition): string {
  if (subject === 'SHARE') return `Share with ${operatorName(operatorId)}`;
  return subject === 'ACCESS' ? 'Access' : `Extension by ${spelledDuration(seconds)}`;
}

function VoteLine({ briefing, vote }: Briefed & { vote: BriefedVote }): VNode {
  const { userId, isApproval, counts, method, time, start, comment } = vote;
  return (
    <li>
      <strong>{actorName(briefing, userId)}</strong> {isApproval ? 'approved' : 'rejected'}
      {start && `, not before ${inBothZones(start)}`} {!counts && <Badge look={['No longer counts', 'bad']} />}
      <small>
        <Ago time={time} />, {METHODS[method]}
      </small>
      {comment && (
        <blockquote tabIndex={0}>
          <Typed text={comment} />
        </blockquote>
      )}
    </li>
  );
}

export function Approvals({ briefing }: Briefed): VNode {
  return (
    <Card title="Approvals">
      {briefing.petitions.toReversed().map((petition) => {
        const { id, outcome, votes, required } = petition;
        const count = votes.filter(({ isApproval, counts }) => isApproval && counts).length;
        return (
          <div key={id} class="stack">
            <h3>
              {titleOf(petition)} <Badge look={outcome ? OUTCOMES[outcome] : [`${count} of ${required}`, 'waiting']} />
            </h3>
            {!outcome && votes.length === 0 && <p class="muted">Nobody has decided yet.</p>}
            {votes.length > 0 && (
              <ul class="entries">
                {votes.map((vote) => (
                  <VoteLine briefing={briefing} vote={vote} />
                ))}
              </ul>
            )}
          </div>
        );
      })}
    </Card>
  );
}
