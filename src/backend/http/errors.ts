import { ABSENT_HEADER, type ErrorBody } from '../../model/api';
import { formatProblem, type Path, type Problem } from '../../model/errors';
import type { Moment } from './services';

const MOST_PROBLEMS_SHOWN = 20;

interface Extras {
  readonly path?: Path;
  readonly headers?: Readonly<Record<string, string>>;
  /** For the server's log alone. */
  readonly reason?: string;
  /** Keeps the caller's address and words out of the log. */
  readonly isToOperator?: boolean;
  /** Stores the event of a refused write, after that has been rolled back. */
  readonly record?: (moment: Moment) => Promise<void>;
}

export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly extras: Extras = {},
  ) {
    super(message);
  }

  get body(): ErrorBody {
    return { code: this.code, message: this.message, path: this.extras.path };
  }
}

export function invalid(path: Path, message: string): ApiError {
  return new ApiError(400, 'InvalidParameter', formatProblem({ path, message }), { path });
}

export function refuseProblems(problems: readonly Problem[]): void {
  const [first] = problems;
  if (!first) return;
  const message = problems.slice(0, MOST_PROBLEMS_SHOWN).map(formatProblem).join('; ');
  throw new ApiError(400, 'InvalidParameter', message, { path: first.path });
}

export function limitExceeded(message: string, path?: Path): ApiError {
  return new ApiError(400, 'LimitExceeded', message, { path });
}

export function notAuthenticated(message: string, reason?: string): ApiError {
  return new ApiError(401, 'NotAuthenticated', message, { reason });
}

/** One answer for "not there" and "not yours", so that it reveals neither. */
export function notAuthorizedOrNotFound(message: string, extras: Extras & { isAbsent?: boolean } = {}): ApiError {
  const headers = extras.isAbsent ? { [ABSENT_HEADER]: 'true' } : undefined;
  return new ApiError(404, 'NotAuthorizedOrNotFound', `Not found, or not authorized: ${message}`, {
    ...extras,
    headers,
  });
}

/** Never `IncorrectState`: Oracle's SDKs take that for a passing state, and retry for minutes. */
export function conflict(message: string, path?: Path): ApiError {
  return new ApiError(409, 'Conflict', message, { path });
}
