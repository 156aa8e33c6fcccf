import type { VNode } from 'preact';
import type { Briefing } from '../../model/console/views';
import { Badge, Card, Facts } from '../components/layout';
import { Chips, Typed } from '../components/text';
import { inBothZones, spelledDuration } from '../lib/clock';
import { layerTitle, typeTitle } from '../lib/words';
import type { Briefed } from './actions';
import { cageFacts, riskOf } from './risks';
import { SEVERITY_TITLES } from './states';

function ActionInWords({ action }: { action: Briefing['actions'][number] }): VNode {
  const { look, text } = riskOf(action);
  const layers = Object.entries(action.cages);
  return (
    <div class={`notice ${look[1]}`}>
      <h3>
        <Typed text={action.title ?? action.name} /> <Badge look={look} />
      </h3>
      {action.description && (
        <p>
          <Typed text={action.description} />
        </p>
      )}
      <p>{text}</p>
      <details>
        <summary>Exactly what {action.name} allows</summary>
        {layers.map(([layer, cage]) => (
          <div key={layer}>
            <h4>{layerTitle(layer)}</h4>
            {action.level === 'full' ? (
              <p>Everything, as root.</p>
            ) : (
              <Facts
                facts={Object.fromEntries(
                  cageFacts(cage).map(([heading, items]) => [heading, <Chips items={items} />]),
                )}
              />
            )}
          </div>
        ))}
      </details>
    </div>
  );
}

function timing({ request, stage }: Briefing): Record<string, string | undefined> {
  const { timeOfUserCreation: from, timeOfAccessEnd: until, timeRequestedForFutureAccess: asked } = request;
  if (from && until) return { From: inBothZones(from), Until: inBothZones(until) };
  return { From: asked ? inBothZones(asked) : stage === 'undecided' ? 'As soon as it is approved' : undefined };
}

/** Where, for how long, why, and at what risk. */
export function Ask({ briefing }: Briefed): VNode {
  const { request, actions, compartmentName } = briefing;
  const { resourceName, resourceType, subResourceList = [], durationSeconds = 0, severity = 'S4' } = request;
  return (
    <Card title="What is asked for">
      <Facts
        facts={{
          Machine: (
            <>
              <strong>{resourceName}</strong>, {typeTitle(resourceType)}
              {compartmentName && ` in ${compartmentName}`}
            </>
          ),
          Databases: subResourceList.length > 0 && <Chips items={subResourceList} />,
          For: <strong>{spelledDuration(durationSeconds)}</strong>,
          ...timing(briefing),
          Urgency: SEVERITY_TITLES[severity],
          Why: (
            <blockquote tabIndex={0}>
              <Typed text={request.reason} />
            </blockquote>
          ),
        }}
      />
      {actions.map((action) => (
        <ActionInWords key={action.name} action={action} />
      ))}
    </Card>
  );
}
