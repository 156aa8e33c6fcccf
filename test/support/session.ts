import { afterFile } from './files';
import { eventually } from './eventually';

/**
 * Follows a process from its start, so that nothing is missed by asking late. Each wait has a limit, and a failure shows
 * what the process printed.
 */
export function sessionOf(child) {
  let ending;
  const session = {
    output: '',
    input: child.stdin.on('error', () => undefined),
    async says(answer, from = 0) {
      await eventually(() => expect(session.output.slice(from)).toMatch(answer));
      return session;
    },
    type(line, answer) {
      const from = session.output.length;
      child.stdin.write(`${line}\n`);
      return session.says(answer, from);
    },
    /** Resolves to the exit status. */
    ends: () =>
      eventually(() => {
        if (!ending) throw new Error(`${child.spawnargs.join(' ')} still runs, and has printed:\n${session.output}`);
        return ending.status;
      }, 60),
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (session.output += text));
  child.on('close', (status) => (ending = { status }));
  afterFile(() => child.kill());
  return session;
}
