import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

/** What the Terraform that started the provider was asked to do. The plugin protocol does not say. */
export interface TerraformCommand {
  /** Whether it plans the whole configuration, and so leads to a whole version. */
  readonly isWhole: boolean;
  /** Whether it applies the configuration, as `plan` and `destroy` do not. */
  readonly isApply: boolean;
}

const PARTIAL = /^--?(target|target-file|exclude|exclude-file|refresh-only)(=|$)/;
const DESTROYING = /^--?destroy(=|$)/;

function parentWords(): string[] {
  try {
    if (process.platform === 'linux') return readFileSync(`/proc/${process.ppid}/cmdline`, 'utf8').split('\0');
    return execFileSync('/bin/ps', ['-ww', '-o', 'args=', '-p', String(process.ppid)], { encoding: 'utf8' }).split(
      /\s+/,
    );
  } catch {
    return [];
  }
}

/** A command that cannot be read counts as partial, so that nothing is finished on a guess. */
export function readTerraformCommand(): TerraformCommand {
  const words = parentWords().slice(1);
  const name = words.find((word) => !word.startsWith('-')) ?? '';
  const added = `${process.env.TF_CLI_ARGS ?? ''} ${process.env[`TF_CLI_ARGS_${name}`] ?? ''}`;
  const options = [...words, ...added.replace(/["'\\]/g, '').split(/\s+/)];
  const isWhole = ['plan', 'apply', 'destroy'].includes(name) && !options.some((word) => PARTIAL.test(word));
  return { isWhole, isApply: name === 'apply' && !options.some((word) => DESTROYING.test(word)) };
}
