import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { codeOf, UserError } from '../model/errors';
import { LOCAL, type Target } from '../model/installation';
import bootstrapScript from './bootstrap.sh';
import { type Answer, ANSWER_MARK, type ArgumentOf, CALL_GLOBAL, type Operation, type ResultOf } from './protocol';
import { explainSshFailure, sshWords } from './ssh';

/** Not every login shell takes a line break between quotes. */
const BOOTSTRAP = bootstrapScript.replace(/^#.*\n/gm, '').replace(/\s*\n\s*/g, ' ');

/** A machine on which the installer can be run. Calls go over standard input, so no command line shows a secret. */
export class Host {
  readonly name: string;

  constructor(
    private readonly target: Target,
    /** The folder with this package's bundles. */
    readonly bundles: string,
  ) {
    this.name = target === LOCAL ? LOCAL : target.host;
  }

  async call<Name extends Operation>(operation: Name, argument: ArgumentOf<Name>): Promise<ResultOf<Name>> {
    const call = `globalThis.${CALL_GLOBAL} = ${JSON.stringify({ operation, argument })};\n`;
    const { output, errors } = await this.runNode(call + readFileSync(join(this.bundles, 'installer.js'), 'utf8'));
    const line = output.split('\n').findLast((each) => each.startsWith(ANSWER_MARK) && each.endsWith('}'));
    if (!line) throw this.fault(explainSshFailure(errors.trim()) || 'the installer did not answer');
    const answer = JSON.parse(line.slice(ANSWER_MARK.length)) as Answer;
    if ('error' in answer) throw this.fault(answer.error);
    return answer.result as ResultOf<Name>;
  }

  fault(message: string): UserError {
    return new UserError(`${this.name}: ${message}`);
  }

  private async runNode(script: string): Promise<{ output: string; errors: string }> {
    const { target } = this;
    const cwd = mkdtempSync(join(tmpdir(), 'opctl-host-'));
    const words = ['-c', BOOTSTRAP, 'opctl'];
    try {
      const child =
        target === LOCAL
          ? spawn('/bin/sh', [...words, process.execPath], { cwd })
          : spawn('ssh', sshWords(target, cwd, ['/bin/sh', ...words, target.nodeBinary ?? 'node']), { cwd });
      child.stdin.on('error', () => undefined).end(script);
      const [output, errors] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
      return { output, errors };
    } catch (error) {
      throw codeOf(error) === 'ENOENT' ? new UserError("there is no ssh on PATH; install OpenSSH's client") : error;
    } finally {
      rmSync(cwd, { recursive: true, force: true });
    }
  }
}
