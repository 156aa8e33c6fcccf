import { ServiceError } from '../../client/client';
import { type Problem, UserError } from '../../model/errors';
import type { Fields, Values } from '../../model/fields';
import { orFault, parseStatement } from '../../policy/parse';
import { StatementError } from '../../policy/syntax';
import { Failure, type Instance } from '../protocol/provider';
import { toAttributePath } from './convert';

/** The grammar is beyond the model's own checks. Statements that are not yet known pass. */
export function statementProblems(fields: Fields, values: Values): Problem[] {
  const lists = Object.keys(fields).filter((name) => fields[name]?.format === 'statement');
  return lists.flatMap((name) =>
    [values[name]].flat().flatMap((text, index) => {
      const result = typeof text === 'string' && orFault(() => parseStatement(text));
      return result instanceof StatementError ? [{ path: [name, index], message: result.message }] : [];
    }),
  );
}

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
