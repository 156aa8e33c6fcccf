import { randomUUID } from 'node:crypto';
import { type EventName, eventTypeOf } from '../../model/event-types';
import type { Values } from '../../model/fields';
import type { Call } from '../http/route';
import type { Moment } from '../http/services';
import type { EventFacts } from './facts';

const MASK = '****';

const SECRET_NAME = /(signature|secret|password|token|private_?key)s?$/i;
const RECORDED_PARAMETERS = ['description'];
const RECORDED_HEADERS = [
  'Accept',
  'Content-Length',
  'Content-Type',
  'Date',
  'User-Agent',
  'if-match',
  'opc-client-info',
  'opc-request-id',
  'x-content-sha256',
  'x-date',
];

/** An event in the form of Oracle's Audit service. */
export type Envelope = Values & {
  readonly eventType: string;
  readonly eventId: string;
  readonly eventTime: string;
  readonly data: Values & { readonly eventName: EventName; readonly compartmentName: string | null };
};

function maskSecrets<T>(value: T): T {
  return JSON.parse(JSON.stringify(value, (name, inner: unknown) => (inner && SECRET_NAME.test(name) ? MASK : inner)));
}

function pick(names: readonly string[], values: Readonly<Values>): Record<string, string[]> {
  return Object.fromEntries(
    names.flatMap((name) => {
      const value = values[name.toLowerCase()];
      return value === undefined ? [] : [[name, [String(value)]]];
    }),
  );
}

function describeCall({ caller, keyId, tenancyId, incoming, query }: Call): Values {
  return {
    identity: {
      principalName: caller.name,
      principalId: caller.id,
      authType: 'natv',
      callerName: caller.job?.name ?? null,
      callerId: caller.job?.id ?? null,
      tenantId: tenancyId,
      ipAddress: caller.job ? null : incoming.ip,
      credentials: caller.job?.id ?? (keyId || null),
      userAgent: incoming.headers['user-agent'] ?? null,
      consoleSessionId: caller.session?.id ?? null,
    },
    request: {
      id: incoming.id,
      path: incoming.target.split('?')[0],
      action: incoming.method,
      parameters: pick(RECORDED_PARAMETERS, query),
      headers: {
        ...pick(RECORDED_HEADERS, incoming.headers),
        // Written afresh, so that no way of spelling the real header can carry its signature past a mask.
        Authorization:
          caller.job || caller.session
            ? []
            : [`Signature keyId="${keyId}",algorithm="rsa-sha256",signature="${MASK}",version="1"`],
      },
    },
  };
}

/** Customers must not learn who an operator is, so only a call by one of their own users is described. */
export function envelopeOf(cause: Moment | Call, facts: EventFacts): Envelope {
  const call = 'caller' in cause && cause.caller.type === 'user' ? cause : undefined;
  const eventTime = cause.now.toISOString();
  return {
    eventType: eventTypeOf(facts.name),
    cloudEventsVersion: '0.1',
    eventTypeVersion: '2.0',
    source: 'OperatorAccessControl',
    eventId: randomUUID(),
    eventTime,
    contentType: 'application/json',
    data: {
      eventGroupingId: null,
      eventName: facts.name,
      compartmentId: facts.compartmentId,
      compartmentName: cause.authorizer.tree.get(facts.compartmentId)?.name ?? null,
      resourceName: facts.resourceName,
      resourceId: facts.resourceId,
      availabilityDomain: null,
      freeformTags: maskSecrets(facts.freeformTags ?? null),
      definedTags: maskSecrets(facts.definedTags ?? null),
      ...(call ? describeCall(call) : { identity: null, request: null }),
      response: {
        status: String(facts.status ?? 200),
        responseTime: eventTime,
        headers: call ? { 'opc-request-id': [call.incoming.id] } : null,
        payload: facts.payload ? { responsePayload: JSON.stringify(maskSecrets(facts.payload)) } : null,
        message: facts.message,
      },
      stateChange: facts.stateChange ? { previous: null, current: null, ...maskSecrets(facts.stateChange) } : null,
      additionalDetails: maskSecrets(facts.additionalDetails),
    },
  };
}

/** For those who may know of a request, but not from where and with which key somebody decided it. */
export function withoutCaller(event: Envelope): Envelope {
  const response = { ...(event.data.response as Values), headers: null };
  return { ...event, data: { ...event.data, identity: null, request: null, response } };
}
