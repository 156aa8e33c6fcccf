import { LONGEST_ACCESS_SECONDS } from './duration';
import { isValues } from './fields';
import { normalJson, parseJsonObject } from './json';

/** In milliseconds, as Oracle counts it. */
export const RETRY_DURATION = { minimum: 1000, maximum: LONGEST_ACCESS_SECONDS * 1000 } as const;

export function deliveryPolicyOf(maxRetryDuration: number): string {
  return JSON.stringify({ backoffRetryPolicy: { maxRetryDuration, policyType: 'EXPONENTIAL' } });
}

/** For how many milliseconds a policy retries. Without one, there is no end. */
export function retryDurationOf(policy = ''): number | undefined {
  const backoff = parseJsonObject(policy)?.backoffRetryPolicy;
  return isValues(backoff) && Number.isInteger(backoff.maxRetryDuration) ? Number(backoff.maxRetryDuration) : undefined;
}

export function deliveryPolicyProblem(text: string): string | undefined {
  const duration = retryDurationOf(text);
  if (duration === undefined || normalJson(text) !== deliveryPolicyOf(duration)) {
    return `must be JSON of the form ${deliveryPolicyOf(7_200_000)}`;
  }
  const { minimum, maximum } = RETRY_DURATION;
  if (duration >= minimum && duration <= maximum) return undefined;
  return `maxRetryDuration must be from ${minimum} to ${maximum} milliseconds, not ${duration}`;
}
