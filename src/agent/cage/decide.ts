import { argumentsFor } from '../../model/actions/commands';
import { compileForm } from '../../model/actions/forms';
import { UserError } from '../../model/errors';
import { quote } from '../../model/text';
import type { LiveCage } from './cage';
import { fileJob, type Job, runAsJob, sqlJob, toolJob } from './jobs';
import { namesOf } from './offer';

function runAs(cage: LiveCage, name: string, words: readonly string[], folder: string): Job {
  const { runAsUsers } = cage.offer;
  const user = runAsUsers.find((each) => each.name === name);
  if (user) return runAsJob(cage, user, words.length > 0 ? words : ['/bin/bash'], folder);
  const others = runAsUsers.map((each) => each.name).join(', ');
  throw new UserError(`you may not become ${quote(name)}${others && `, only ${others}`}`);
}

/** `su [-] USER [-c COMMAND]` */
function su(cage: LiveCage, words: readonly string[], folder: string): Job {
  const [name = 'root', ...rest] = words.filter((word, index) => index > 0 || !['-', '-l'].includes(word));
  if (rest.length > 0 && (rest.length !== 2 || rest[0] !== '-c'))
    throw new UserError('usage: su [-] USER [-c COMMAND]');
  return runAs(cage, name, ['/bin/bash', ...rest], folder);
}

/** `sudo -u USER [COMMAND]`, or `sudo` before a command that is on offer anyway. */
function sudo(cage: LiveCage, words: readonly string[], folder: string): Promise<Job> | Job {
  const given = words[0] === '-n' ? words.slice(1) : words;
  const [first, name = 'root', ...rest] = given;
  if (first === '-u') return runAs(cage, name, rest[0] === '-i' || rest[0] === '--' ? rest.slice(1) : rest, folder);
  if (first && !first.startsWith('-')) return decide(cage, given, folder);
  throw new UserError('usage: sudo COMMAND, or sudo -u USER [COMMAND]; opctl-help lists the commands and users');
}

function rootExec(cage: LiveCage, [script = '', ...words]: readonly string[]): Job {
  const { rootScripts } = cage.offer;
  if (rootScripts.includes(script) && compileForm('[<word>]...')(words))
    return toolJob(cage, { program: script }, words);
  throw new UserError(`rootexec runs ${rootScripts.join(', ') || 'nothing here'}, with plain words as arguments`);
}

/** Turns what an operator asks for into a job, or refuses it and says what is allowed. */
export async function decide(cage: LiveCage, [name = '', ...words]: readonly string[], folder: string): Promise<Job> {
  if (name === 'su') return su(cage, words, folder);
  if (name === 'sudo') return sudo(cage, words, folder);
  if (name === 'rootexec') return rootExec(cage, words);
  const command = cage.offer.commands.get(name);
  if (!command)
    throw new UserError(`${quote(name)} may not run as root; on offer: ${namesOf(cage.offer).join(', ') || 'nothing'}`);
  const { program, forms } = command;
  const all = argumentsFor(command, words);
  if (!all)
    throw new UserError(
      [`${name} takes only these arguments:`, ...forms.map((form) => `  ${name} ${form}`)].join('\n'),
    );
  if (name === 'execsql') return sqlJob(cage, program, words[0] ?? '');
  return command.isFileCommand ? fileJob(cage, program, all, folder) : toolJob(cage, command, all);
}
