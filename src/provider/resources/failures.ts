import { ServiceError } from '../../client/client';
import { type Problem, UserError } from '../../model/errors';
import type { Fields } from '../../model/fields';
import { Failure, type Instance } from '../protocol/provider';
import { toAttributePath } from './convert';

export function refuseInvalid(fields: Fields, problems: readonly Problem[]): void {
  if (problems.length === 0) return;
  throw new Failure(
    problems.map(({ path, message }) => {
      const attributePath = toAttributePath(fields, path);
      return {
        summary: `Invalid ${attributePath.findLast((step) => typeof step === 'string') ?? 'value'}`,
        detail: message,
        path: attributePath,
      };
    }),
  );
}

/** Turns an expected error into a diagnostic that points at the attribute which the backend blamed. */
export function asFailure(error: unknown, summary: string, fields: Fields, leaves?: Instance): unknown {
  if (error instanceof Failure) return error;
  const isInterrupted = error instanceof Error && error.name === 'AbortError';
  if (!(error instanceof UserError) && !isInterrupted && !leaves) return error;
  const path = error instanceof ServiceError ? toAttributePath(fields, error.path ?? []) : undefined;
  return new Failure([{ summary, detail: error instanceof Error ? error.message : String(error), path }], leaves);
}
