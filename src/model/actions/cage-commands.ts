import { posix } from 'node:path';
import { UserError } from '../errors';
import { quote, suggestion } from '../text';
import { scriptPathProblem } from './cage-paths';
import { COMMAND_RULES, ruleOf, splitCommand } from './commands';
import { compileForm } from './forms';

const FILE_NAME = /^\w[\w.+-]{0,63}$/;
const CAGES_OWN = ['sudo', 'su', 'rootexec', 'opctl-help'];
const LOGIN_SHELLS = ['bash', 'sh'];

/** Shells, interpreters, and what exists to start other programs or lets its user do so. */
const RUN_ANYTHING = new Set(
  [
    'sh ash bash rbash dash ksh mksh zsh csh tcsh fish pwsh busybox toybox',
    'python pypy ipython perl ruby irb node nodejs deno bun php lua luajit tclsh wish expect guile java jshell rscript',
    'awk gawk mawk nawk sed m make gdb psql mysql mariadb sqlite sqlplus',
    'env xargs find nice ionice nohup setsid stdbuf taskset chrt time timeout watch flock strace ltrace run-parts',
    'sudo su doas pkexec runuser setpriv sg newgrp login capsh chroot nsenter unshare bwrap systemd-run at batch',
    'script screen tmux ssh socat nc ncat vi vim nvim view ex ed nano emacs less more man',
  ].flatMap((line) => line.split(' ')),
);

/** These fit text with a slash in it, so they are safe only with the commands that they were made for. */
const SPECIAL_PLACEHOLDERS = ['<filter>', '<listing>', '<change>'];

const commandsWhere = (keep: (name: string) => unknown): string[] => Object.keys(COMMAND_RULES).filter(keep);

function nameProblem(name: string): string | undefined {
  if (!FILE_NAME.test(name))
    return `${quote(name)} is not a command's name: use a plain file name, and aliases for a program elsewhere`;
  return CAGES_OWN.includes(name) ? `${name} is one of the cage's own commands` : undefined;
}

function interpreterProblem(name: string): string | undefined {
  // As in python3.11, vim.basic and ld-linux-x86-64.so.2.
  const family = name.toLowerCase().replace(/[\d.]*(\.(basic|tiny|static))?$/, '');
  const runsAnything = RUN_ANYTHING.has(family) || /^ld(-.*)?\.so$/.test(family);
  return runsAnything ? `${name} can run any program, so it cannot be privileged; use a script of your own` : undefined;
}

function hasPlaceholder(name: string, placeholder: string): boolean {
  const { reading = [], changing = [] } = ruleOf(name) ?? {};
  return [...reading, ...changing].some((form) => form.includes(placeholder));
}

function formProblem(name: string, form: string): string | undefined {
  try {
    compileForm(form);
  } catch (error) {
    if (error instanceof UserError) return `in the form of ${name}, ${error.message}`;
    throw error;
  }
  const misplaced = ['<path>', ...SPECIAL_PLACEHOLDERS].find(
    (each) => form.includes(each) && !hasPlaceholder(name, each),
  );
  if (!misplaced) return undefined;
  const takers = commandsWhere((each) => hasPlaceholder(each, misplaced)).join(', ');
  return `${misplaced} would let ${name} reach any file as root; it is only for ${takers}`;
}

/** For an entry of `commands`: a name, and perhaps a form. */
export function commandProblem(entry: string): string | undefined {
  if (/[^\x20-\x7e]/.test(entry)) return `${quote(entry)} holds a character that is not printable ASCII`;
  const { name, form } = splitCommand(entry);
  return nameProblem(name) ?? interpreterProblem(name) ?? (form && formProblem(name, form));
}

export function readOnlyCommandProblem(name: string): string | undefined {
  if (ruleOf(name)?.reading) return undefined;
  const known = commandsWhere((each) => ruleOf(each)?.reading);
  const hint = (!ruleOf(name) && suggestion(name, known)) || '; list it in commands, with the forms that only look';
  return `${quote(name)} has no built-in reading forms${hint}`;
}

export function blockedCommandProblem(name: string): string | undefined {
  return LOGIN_SHELLS.includes(name) ? `${name} cannot be blocked: every session needs it` : nameProblem(name);
}

/** A script under a built-in command's name would be given that command's forms. */
export function aliasNameProblem(name: string): string | undefined {
  return ruleOf(name) ? `${name} is a built-in command; give the alias another name` : nameProblem(name);
}

export function scriptProblem(path: string): string | undefined {
  return scriptPathProblem(path) ?? interpreterProblem(posix.basename(path));
}

export function runAsUserProblem(name: string): string | undefined {
  if (!/^[a-z_][\w.-]{0,31}$/i.test(name)) return `${quote(name)} is not the name of a user`;
  if (name.toLowerCase() === 'root') return 'a custom action cannot run as root; only a built-in full action can';
  return name.startsWith('opctl-') ? `${name} would be another operator's account` : undefined;
}
