import { quote, suggestion } from '../../model/text';
import type { Problems } from '../problems';
import { ALL, type Group, type Hosts, UNGROUPED, type Variables } from './hosts';

const SECTION = /^\[([^:\]\s]+)(?::(\w+))?\]\s*(?:#.*)?$/;
const CHILD = /^([^:\]\s=]+)\s*(?:#.*)?$/;
const LONGEST_LINE = 65_536;
/** A space, a comment, a quoted text, an escaped character or plain text, as Python's shlex reads them. */
const PIECE = /(\s+)|(#.*)|'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|([^\s#'"\\]+)/y;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t' };

/** The words of a host's line, or nothing if a quote is not closed. */
function wordsOf(line: string): string[] | undefined {
  const words = [''];
  for (let at = 0; at < line.length; at = PIECE.lastIndex) {
    PIECE.lastIndex = at;
    const [piece, space, comment, single, double, escaped, plain] = PIECE.exec(line) ?? [];
    if (piece === undefined) return undefined;
    if (comment) break;
    if (space) words.push('');
    else words[words.length - 1] += single ?? double?.replace(/\\(["\\])/g, '$1') ?? escaped ?? plain ?? '';
  }
  return words.filter(Boolean);
}

/** Ansible reads a value as a Python literal if it is one. Numbers and truth values stay as they were typed. */
function textOf(value: string): string | undefined {
  if (/^[[{]/.test(value)) return undefined;
  const [, double, single, word] =
    /^(?:"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|(-?\d+(?:\.\d+)?|True|False|None))\s*(?:#.*)?$/.exec(value) ?? [];
  if (word) return word === 'None' ? '' : word;
  return (double ?? single)?.replace(/\\(["'\\nt])/g, (_, letter: string) => ESCAPES[letter] ?? letter) ?? value;
}

function assignmentIn(text: string): [name: string, text: string | undefined] | undefined {
  const at = text.indexOf('=');
  return at > 0 ? [text.slice(0, at).trim(), textOf(text.slice(at + 1).trim())] : undefined;
}

function readHost(text: string, group: Group, line: number, hosts: Hosts, problems: Problems): void {
  const [pattern, ...words] = wordsOf(text) ?? [];
  if (pattern === undefined) return problems.report(line, 'a quote is not closed');
  const variables: Variables = new Map();
  for (const word of words) {
    const assignment = assignmentIn(word);
    if (!assignment) return problems.report(line, 'a host is followed only by NAME=VALUE; quote a value with spaces');
    hosts.setVariable(variables, ...assignment, line);
  }
  hosts.addHosts(pattern, group, line, variables);
}

/** Reads Ansible's INI format. */
export function readIni(source: string, hosts: Hosts, problems: Problems): void {
  const declared = new Set([ALL, UNGROUPED]);
  const mentioned = new Map<string, number>();
  let group = hosts.group(UNGROUPED, 1);
  let kind = 'hosts';
  for (const [index, untrimmed] of source.split('\n').entries()) {
    const text = untrimmed.trim();
    const line = index + 1;
    if (text === '' || /^[#;]/.test(text)) continue;
    if (text.length > LONGEST_LINE) problems.refuse(line, 'this line has over 65,536 characters');
    const [, name, suffix = 'hosts'] = SECTION.exec(text) ?? [];
    if (name !== undefined && ['hosts', 'children', 'vars'].includes(suffix)) {
      group = hosts.group(name, line);
      kind = suffix;
      if (kind === 'vars') mentioned.set(name, line);
      else declared.add(name);
    } else if (name !== undefined || /^\[.*\]$/.test(text)) {
      problems.refuse(line, 'a section is [GROUP], [GROUP:children] or [GROUP:vars], without spaces');
    } else if (kind === 'hosts') {
      readHost(text, group, line, hosts, problems);
    } else if (kind === 'vars') {
      const assignment = assignmentIn(text);
      if (assignment) hosts.setGroupVariable(group, ...assignment, line);
      else problems.report(line, 'a variable is NAME=VALUE');
    } else {
      const child = CHILD.exec(text)?.[1] ?? problems.refuse(line, "this is not a group's name");
      hosts.group(child, line).parents.add(group);
      mentioned.set(child, line);
    }
  }
  for (const [name, line] of mentioned)
    if (!declared.has(name)) problems.report(line, `no section declares ${quote(name)}${suggestion(name, declared)}`);
}
