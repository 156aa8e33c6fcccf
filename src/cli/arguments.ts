import { readTextFile } from '../client/files';
import { durationProblem, parseDuration } from '../model/duration';
import { UserError } from '../model/errors';
import { quote } from '../model/text';
import { toUtc, typedTimeProblem } from '../model/time';

export function secondsOf(flag: string, text: string): number {
  const seconds = parseDuration(text);
  if (seconds === undefined) throw new UserError(`${flag}: ${durationProblem(text)}`);
  return seconds;
}

export function timeOf(flag: string, text?: string): string | undefined {
  const problem = text !== undefined && typedTimeProblem(text.trim());
  if (problem) throw new UserError(`${flag}: ${problem}`);
  return text && toUtc(text.trim());
}

/** Values given as separate words, as a comma-separated list, or both. */
export function namesOf(words: readonly string[] = []): string[] {
  return words.flatMap((word) => word.split(',').map((name) => name.trim())).filter(Boolean);
}

/** A private key given by mistake must not leave this machine. */
export function readSshPublicKey(file: string): string {
  const text = readTextFile(file, 'the SSH key');
  if (/PRIVATE KEY|PuTTY-User-Key-File/.test(text))
    throw new UserError(`${file} is a private key, and has not been sent; give the public one, usually ${file}.pub`);
  return text;
}

export function wholeNumberOf(flag: string, given: string, least: number): number {
  if (/^\d{1,7}$/.test(given) && Number(given) >= least) return Number(given);
  throw new UserError(`${flag}: ${quote(given)} is not a whole number of ${least} or more`);
}
