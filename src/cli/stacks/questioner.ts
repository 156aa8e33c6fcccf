import { createInterface } from 'node:readline';
import { UserError } from '../../model/errors';

/** Asks before each part of a deployment. */
export function questioner({ autoApprove }: { readonly autoApprove?: boolean }): (question: string) => Promise<void> {
  let asked = 0;
  return async (question) => {
    if (autoApprove) return;
    process.stderr.write(`\n${question} Type yes to go on: `);
    const input = createInterface({ input: process.stdin });
    const { value: answer = '' } = process.stdin.readableEnded
      ? {}
      : ((await input[Symbol.asyncIterator]().next()) as { value?: string });
    input.close();
    const unchanged = asked++ > 0 ? 'nothing more' : 'nothing';
    if (answer.trim().toLowerCase() !== 'yes')
      throw new UserError(`not approved, so ${unchanged} was changed; --auto-approve skips the question`);
  };
}
