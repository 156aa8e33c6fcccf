import { showWord } from '../../model/audit/bytes';
import type { Command, Link } from '../../model/audit/records';
import type { Chain } from '../audit/tables';
import type { Database } from '../database/schema';
import { recordsOf } from '../evidence/pages';
import { preview } from './words';

/** A tree cannot be drawn until all of it is known, so a long chain is drawn in parts. */
const PART_COMMANDS = 2000;
const DEEPEST_INDENT = 24;
const LABEL_CHARACTERS = 100;

interface Process {
  readonly parent?: number;
  readonly session: number;
  /** The programs that it ran, one after the other. */
  readonly lines: string[];
  readonly children: Process[];
}

function shortened(words: Command['arguments']): string {
  const { text, isCut } = preview(words, LABEL_CHARACTERS);
  return isCut ? `${text}…` : text;
}

/** It names the program that the kernel ran, and not the first argument, which can say anything. */
function labelOf({ position, program, arguments: words }: Command & Link): string {
  return `[record ${position}] ${showWord(program)} ${shortened(words.slice(1, LABEL_CHARACTERS))}`.trimEnd();
}

class Forest {
  size = 0;
  private readonly roots: Process[] = [];
  private readonly latest = new Map<number, Process>();

  add(command: Command & Link): void {
    const { pid, parent, session } = command;
    this.size++;
    const known = this.latest.get(pid);
    if (known?.parent === parent && known.session === session)
      return void known.lines.push(`${pid} then ${labelOf(command)}`);
    const process = { parent, session, lines: [`${pid} ${labelOf(command)}`], children: [] };
    this.parentOf(command).children.push(process);
    this.latest.set(pid, process);
  }

  /** Without recursion, since operators choose the depth. */
  *draw(): Generator<string> {
    const pending = this.roots.map((process) => ({ process, depth: 0, first: '', rest: '' })).reverse();
    for (let next = pending.pop(); next; next = pending.pop()) {
      const { process, depth, first, rest } = next;
      yield* process.lines.map((line, index) => (index === 0 ? first : rest) + line);
      for (const [index, child] of process.children.toReversed().entries()) {
        const [branch, stem] = index === 0 ? ['└─ ', '   '] : ['├─ ', '│  '];
        const indents =
          depth < DEEPEST_INDENT
            ? { first: rest + branch, rest: rest + stem }
            : { first: `${rest}(depth ${depth + 1}) `, rest };
        pending.push({ process: child, depth: depth + 1, ...indents });
      }
    }
  }

  private parentOf({ parent, session }: Command): Process {
    const known = this.latest.get(parent);
    if (known?.session === session) return known;
    const root = { session, lines: [`Session ${session}, under process ${parent}`], children: [] };
    this.roots.push(root);
    this.latest.set(parent, root);
    return root;
  }
}

/** Lines of text, with every command that started. */
export async function* processTree(database: Database, chain: Chain): AsyncGenerator<string> {
  let forest = new Forest();
  for await (const command of recordsOf(database, chain, ['command'])) {
    if (command.error) continue;
    if (forest.size === PART_COMMANDS) {
      yield* [...forest.draw(), '', `Continued from record ${command.position}:`];
      forest = new Forest();
    }
    forest.add(command);
  }
  yield* forest.draw();
}
