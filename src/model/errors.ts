/** A failure that its message explains in full, so it is shown without a stack trace. */
export class UserError extends Error {}

export type Path = readonly (string | number)[];

/** What is wrong with a value, and where in it. */
export interface Problem {
  readonly path: Path;
  readonly message: string;
}

export function formatPath(path: Path): string {
  return path.map((step, index) => (typeof step === 'number' ? `[${step}]` : index ? `.${step}` : step)).join('');
}

export function formatProblem({ path, message }: Problem): string {
  return path.length ? `${formatPath(path)}: ${message}` : message;
}

export function messageOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'message' in error ? String(error.message) : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return typeof error === 'object' && error !== null && 'code' in error ? String(error.code) : undefined;
}

/** A fault with several parts, which the command line prints on a line each. */
export class ListedError extends UserError {
  constructor(
    readonly heading: string,
    readonly items: readonly string[],
  ) {
    super([heading, ...items].join('\n'));
  }
}
