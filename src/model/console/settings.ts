import { durationProblem, parseDuration } from '../duration';
import { isLoopback } from '../network';

/** The console reports activity twice a minute. */
const SHORTEST_LIMIT_SECONDS = 60;

/** No message repeats the URL, in case it holds a password. */
export function issuerProblem(text: string): string | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const isSafe = url?.protocol === 'https:' || (url?.protocol === 'http:' && isLoopback(url.hostname));
  if (url && isSafe && !url.username && !url.password && !url.search && !url.hash) return undefined;
  return "must be the provider's https:// issuer URL, with no user, password or query";
}

export function sessionLimitProblem(text: string): string | undefined {
  const isShort = (parseDuration(text) ?? 0) < SHORTEST_LIMIT_SECONDS;
  return durationProblem(text) ?? (isShort ? 'must be at least 1m' : undefined);
}
