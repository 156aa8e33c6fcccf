import { requestPage } from '../../model/console/sign-in';
import { EVENT_TITLES } from '../../model/event-types';
import { formatDuration } from '../../model/duration';
import { printable } from '../../model/text';
import { TEST_REQUEST_LABEL } from '../../model/validation';
import type { Envelope } from '../events/envelope';
import type { EventFacts } from '../events/facts';

/** What the outbox holds. Mail and Slack get its title and body; a webhook gets its event, if it has one. */
export interface Message {
  readonly id: string;
  readonly title: string;
  readonly body: string;
  readonly event?: Envelope;
  /** Its request's page in the console: a path in the outbox, and a URL once it is being sent. */
  readonly link?: string;
}

/** Made whole only now, so that what waits in the outbox follows a change of the backend's URL. */
export function withWholeLink(message: Message, backend: URL): Message {
  return { ...message, link: message.link && new URL(message.link, backend).href };
}

/** The lines of a text, with nothing in them that a terminal would act on. */
export function printableLines(text: string): string[] {
  return text.split(/\r?\n/).map((line) => line.split('\t').map(printable).join('\t'));
}

/** Further lines of a value are marked, so that typed text cannot pass for a line of ours. */
function labelled([label, value]: readonly [string, unknown]): string[] {
  const text = [value ?? []].flat().join(', ');
  return text ? [`${label}: ${printableLines(text).join('\n  | ')}`] : [];
}

export function messageAbout(event: Envelope, facts: EventFacts): Message {
  const { payload: request = {}, additionalDetails: details } = facts;
  const seconds = request.durationSeconds;
  // Typed text comes last, because Slack cuts long messages off.
  const lines = [
    ['Resource', facts.resourceName],
    ['Compartment', event.data.compartmentName],
    ['Control', details.opCtlName ?? details.operatorcontrol_name],
    ['Request', request.requestId],
    ['Request OCID', details.accessRequestId],
    ['State', request.lifecycleState],
    ['Actions', request.actionRequestsList],
    ['Duration', typeof seconds === 'number' ? formatDuration(seconds) : undefined],
    ['Severity', request.severity],
    ['Time', event.eventTime],
    ['What happened', facts.message],
    ['Reason', details.reason],
  ] as const;
  return {
    id: event.eventId,
    title: `${request.isValidateAssignment ? `[${TEST_REQUEST_LABEL}] ` : ''}${EVENT_TITLES[facts.name]}: ${facts.resourceName}`,
    body: lines.flatMap(labelled).join('\n'),
    event,
    link: typeof details.accessRequestId === 'string' ? requestPage(details.accessRequestId) : undefined,
  };
}
