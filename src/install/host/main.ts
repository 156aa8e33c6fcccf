// The installer. It reaches a host as Node's standard input, after its call, and is never stored there.
import { messageOf } from '../../model/errors';
import { type Answer, ANSWER_MARK, type Call, CALL_GLOBAL, type Operations } from '../protocol';
import { inspectAgent, installAgent, removeAgent } from './agent';
import { forgetFirstProfiles, inspectBackend, installBackend, removeBackend } from './backend';

const OPERATIONS: Operations = {
  ...{ inspectAgent, installAgent, removeAgent },
  ...{ inspectBackend, installBackend, forgetFirstProfiles, removeBackend },
};

async function perform({ operation, argument }: Call): Promise<Answer> {
  try {
    return { result: await OPERATIONS[operation](argument as never) };
  } catch (error) {
    return { error: messageOf(error) };
  }
}

// An upgrade that has begun is finished or undone, even if the connection drops.
for (const signal of ['SIGHUP', 'SIGINT']) process.on(signal, () => undefined);
process.stdout.on('error', () => undefined);
process.umask(0o022);
process.chdir('/');
void perform(Reflect.get(globalThis, CALL_GLOBAL) as Call).then((answer) =>
  console.log(`\n${ANSWER_MARK}${JSON.stringify(answer)}`),
);
