import { readFileSync, statSync } from 'node:fs';
import type { Cgroup } from '../host/cgroup';
import { runSystemProgram } from '../host/programs';

const PSEUDO_TERMINALS = { first: 136, last: 143 };

export interface Surroundings {
  readonly cgroup: Cgroup;
  readonly uid: number;
  /** The kernel's numbers for the account's other connections, whose prompts are not this one's. */
  readonly otherSessions: readonly number[];
}

export function stty(terminal: string, ...words: string[]): Promise<string> {
  return runSystemProgram('stty', ['-F', terminal, ...words]).catch(() => '');
}

async function modesOf(terminal: string): Promise<string[]> {
  return (await stty(terminal, '-a')).split(/\s+/);
}

/** Shells and editors switch echo off too, but they read single keys and not lines. */
function asksForPassword(modes: readonly string[]): boolean {
  return modes.includes('-echo') && modes.includes('icanon');
}

/** The terminals that `su` and `sudo` have made for another user. */
function otherUsersTerminals({ cgroup, uid, otherSessions }: Surroundings): string[] {
  const found = new Map<string, string>();
  for (const pid of readFileSync(cgroup.memberFiles[0] ?? '', 'utf8')
    .split('\n')
    .filter(Boolean)) {
    try {
      const input = `/proc/${pid}/fd/0`;
      const [terminal, owner] = [statSync(input), statSync(`/proc/${pid}`).uid];
      const major = (terminal.rdev >> 8) & 0xfff;
      const isPseudo =
        terminal.isCharacterDevice() && major >= PSEUDO_TERMINALS.first && major <= PSEUDO_TERMINALS.last;
      if (!isPseudo || owner === uid) continue;
      if (!otherSessions.includes(Number(readFileSync(`/proc/${pid}/sessionid`, 'utf8'))))
        found.set(`${terminal.dev}/${terminal.rdev}`, input);
    } catch {
      // It has just ended.
    }
  }
  return [...found.values()];
}

/** Whether what is typed now goes to a password prompt, in this terminal or in one that it passes everything on to. */
export async function isAtPasswordPrompt(terminal: string, surroundings: Surroundings): Promise<boolean> {
  const modes = await modesOf(terminal);
  if (!modes.includes('-isig') || modes.includes('icanon')) return asksForPassword(modes);
  const inner = await Promise.all(otherUsersTerminals(surroundings).slice(0, 8).map(modesOf));
  return inner.some(asksForPassword);
}
