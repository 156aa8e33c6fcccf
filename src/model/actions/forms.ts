import { UserError } from '../errors';
import { notOneOf } from '../text';

/** Units that record operators or stand guard over them, that are a root shell, or that are the system itself. */
const GUARDED_UNIT =
  /^(audit|opctl|r?syslog|debug-shell|rescue|emergency|dbus|systemd-(?!(networkd|resolved|timesyncd)(\.service)?$))/;
const CELL_TEXT = /^[\w '"=!<.,:*%+()/-]*$/;
const CELL_READING = /^(list|describe|help)( |$)/i;
const CELL_STORAGE = 'celldisk|griddisk|physicaldisk|lun|flashcache|flashlog|pmemcache|pmemlog|iormplan|ibport';
/** Not users, roles, keys or software updates, nor a server's own settings, which say where its logs go. */
const CELL_WRITING = [
  `(alter|create|drop) +(${CELL_STORAGE}|alerthistory|threshold|quarantine)( .*)?`,
  'alter +(cell|dbserver) +((restart|startup|shutdown) +services +\\w+|led +(on|off)|validate +\\w+)',
  'calibrate( +force)?',
].map((statement) => new RegExp(`^${statement}$`, 'i'));

function matches(pattern: RegExp): (text: string) => boolean {
  return (text) => pattern.test(text);
}

/** Only `<option>` and `<time>` can begin with a hyphen, so no other can smuggle in an option. */
export const PLACEHOLDERS: Readonly<Record<string, { means: string; fits: (text: string) => boolean }>> = {
  word: { means: 'Letters, digits and `_ . : @ + = , -`', fits: matches(/^\w[\w.:@+=,-]*$/) },
  number: { means: 'Digits', fits: matches(/^\d{1,10}$/) },
  option: { means: 'Any option, alone or with `=` and a word', fits: matches(/^--?[a-z][\w-]*(=\w[\w.:@+,-]*)?$/i) },
  address: { means: 'An IP address or network', fits: matches(/^[\da-f:][\da-f:.]+(\/\d{1,3})?$/i) },
  url: { means: 'An HTTP or HTTPS URL', fits: matches(/^https?:\/\/[\x21-\x7e]+$/) },
  time: { means: 'A time, such as `-1h` or `2031-05-09 18:30`', fits: matches(/^(-\d|\w)[\w :.+-]*$/) },
  path: { means: 'Any path. Only file commands can take one', fits: matches(/^[^-]/) },
  filter: { means: 'Part of a packet filter', fits: matches(/^[\w(!)][\w .:/()!&|<>=[\]+*-]*$/) },
  service: {
    means: 'A service, timer or socket, but not the agent, auditd, syslog, a rescue shell or most parts of systemd',
    fits: (text) =>
      /^\w[\w@.-]*$/.test(text) &&
      !/\.(target|mount|automount|swap|device|path|slice|scope)$/.test(text) &&
      !GUARDED_UNIT.test(text),
  },
  listing: {
    means: 'A `LIST`, `DESCRIBE` or `HELP` statement, with no `;`, `@`, `>` or line break',
    fits: (text) => CELL_READING.test(text) && CELL_TEXT.test(text),
  },
  change: {
    means: 'The same for `ALTER`, `CREATE` or `DROP` of storage or alerts, `CALIBRATE`, and restarting services',
    fits: (text) => CELL_WRITING.some((statement) => statement.test(text)) && CELL_TEXT.test(text),
  },
};

/** Takes the positions in the arguments where a part of a form may begin, and gives those where it may end. */
type Matcher = (words: readonly string[], starts: ReadonlySet<number>) => ReadonlySet<number>;

function wordTest(text: string): (word: string) => boolean {
  const [, prefix, name] = /^([^<>]*)(?:<([^<>]+)>)?$/.exec(text) ?? [];
  if (prefix === undefined || text === '') throw new UserError(`cannot read "${text}"`);
  if (name === undefined) return (word) => word === prefix;
  const placeholder = Object.hasOwn(PLACEHOLDERS, name) ? PLACEHOLDERS[name] : undefined;
  const fits = /^-\w+$/.test(name) ? matches(new RegExp(`^-[${name.slice(1)}]+$`)) : placeholder?.fits;
  if (!fits) throw new UserError(`the placeholder ${notOneOf(name, Object.keys(PLACEHOLDERS))}`);
  return (word) => word.startsWith(prefix) && fits(word.slice(prefix.length));
}

function oneWord(token: string): Matcher {
  const tests = token.split('|').map(wordTest);
  const fits = (word?: string): boolean => word !== undefined && tests.some((test) => test(word));
  return (words, starts) => new Set([...starts].filter((at) => fits(words[at])).map((at) => at + 1));
}

function repeated(once: Matcher): Matcher {
  return (words, starts) => {
    const ends = new Set(once(words, starts));
    // A set's iterator also visits what is added meanwhile.
    for (const at of ends) for (const next of once(words, new Set([at]))) ends.add(next);
    return ends;
  };
}

function readSequence(tokens: string[], isNested: boolean): Matcher {
  const parts: Matcher[] = [];
  while (tokens[0] !== undefined && tokens[0] !== ']' && tokens[0] !== '|') {
    const token = tokens.shift() ?? '';
    if (token === '...') throw new UserError('"..." must follow what it repeats');
    if (token === '[' && isNested) throw new UserError('brackets cannot be nested');
    const part = token === '[' ? readOptional(tokens) : oneWord(token);
    parts.push(tokens[0] === '...' && tokens.shift() ? repeated(part) : part);
  }
  return (words, starts) => parts.reduce((positions, part) => part(words, positions), starts);
}

function readOptional(tokens: string[]): Matcher {
  const choices = [readSequence(tokens, true)];
  while (tokens[0] === '|' && tokens.shift()) choices.push(readSequence(tokens, true));
  if (tokens.shift() !== ']') throw new UserError('a "[" is not closed');
  return (words, starts) => new Set([...starts, ...choices.flatMap((choice) => [...choice(words, starts)])]);
}

/**
 * Reads one way to call a command, written as in a manual page: `start|stop <service>... [-q | -n <number>]...`.
 * `<-abc>` is any of those one-letter options, together or apart.
 */
export function compileForm(form: string): (words: readonly string[]) => boolean {
  const tokens = form
    .replace(/[[\]]|\.\.\./g, ' $& ')
    .split(/\s+/)
    .filter(Boolean);
  const matcher = readSequence(tokens, false);
  if (tokens.length > 0) throw new UserError(`"${tokens[0]}" stands outside brackets`);
  return (words) => matcher(words, new Set([0])).has(words.length);
}
