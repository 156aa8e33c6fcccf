import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { program } from '../../src/cli/main';
import { ROOT } from '../support/files';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const { scripts } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const BLOCK = /^ *```(\w*)\n([^]*?)^ *```$/gm;
const read = (page) => readFileSync(join(ROOT, page), 'utf8');

/** Each `opctl …` in a page. One in a shell block is whole, so it must have all that its command requires. */
function usesIn(text) {
  const blocks = [...text.matchAll(BLOCK)].filter(([, language]) => ['sh', 'console'].includes(language));
  const lines = blocks.flatMap(([, language, code]) =>
    code
      .replaceAll('\\\n', ' ')
      .split('\n')
      .filter((line) => language === 'sh' || line.startsWith('$')),
  );
  const prose = text.replace(BLOCK, '');
  const spans = Array.from(prose.matchAll(/`([^`]+)`/g), ([, span]) => span);
  // A table that is headed `opctl stack …` has the rest of each command in its first column.
  const rows = [...prose.matchAll(/^\| `(opctl[a-z ]*)…`.*\n\| *-.*\n((?:\|.*\n)+)/gm)].flatMap(([, start, body]) =>
    body
      .match(/^\|(\\\||[^|])*/gm)
      .flatMap((cell) => Array.from(cell.matchAll(/`([^`]+)`/g), ([, rest]) => start + rest)),
  );
  const uses = (source, isWhole) =>
    Array.from(
      source
        .replace(/"[^"$]*"|'[^']*'/g, 'TEXT')
        .matchAll(/(?:^|\$ |\$\(|npx |&& |sudo |=\S+ )opctl((?:\s+(?![#<>|&;]|-- )[^\s)]+)+)/g),
      ([, words]) => ({ words: words.trim().split(/\s+/), isWhole }),
    );
  return [...lines.flatMap((line) => uses(line, true)), ...[...spans, ...rows].flatMap((span) => uses(span, false))];
}

function problemsOf({ words, isWhole }) {
  const [path, given, operands] = [[program], new Set(), []];
  const rest = words.map((word) => word.replace(/^\[|\]$/g, ''));
  while (rest.length > 0) {
    const [word, command] = [rest.shift(), path.at(-1)];
    if (/^--?[a-z]/.test(word)) {
      const option = path
        .flatMap(({ options }) => options)
        .findLast(({ long, short }) => [long, short].includes(word.split('=')[0]));
      if (!option && word !== '--help') return [`there is no flag ${word}`];
      given.add(option);
      if (option?.required && !word.includes('=')) rest.shift();
      while (option?.variadic && /^[^-]/.test(rest[0] ?? '-')) rest.shift();
    } else if (command.commands.length > 0 && /^[a-z]/.test(word)) {
      const named = word.split(/\\?\|/).map((name) => command.commands.find((each) => each.name() === name));
      if (named.includes(undefined)) return [`there is no command ${word}`];
      path.push(named[0]);
    } else operands.push(word);
  }
  if (!isWhole || words.includes('--help')) return [];
  const { options, registeredArguments: wanted } = path.at(-1);
  return [
    ...options.filter((option) => option.mandatory && !given.has(option)).map(({ long }) => `${long} is missing`),
    ...wanted
      .slice(operands.length)
      .filter(({ required }) => required)
      .map((each) => `<${each.name()}> is missing`),
    ...(operands.length > wanted.length && !wanted.at(-1)?.variadic ? [`${operands.at(-1)} is one word too many`] : []),
  ];
}

const faultsIn = (text) =>
  usesIn(text).flatMap((use) => problemsOf(use).map((problem) => `opctl ${use.words.join(' ')}: ${problem}`));

function anchorsOf(page) {
  const headings =
    read(page)
      .replace(BLOCK, '')
      .match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

function leadsSomewhere(page, link) {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor));
}

test.each(PAGES)('every command, flag, script and link in %s exists', (page) => {
  const text = read(page);
  expect(faultsIn(text)).toEqual([]);
  expect((text.match(/(?<=npm run (-s )?)[a-z][\w:-]*/g) ?? []).filter((name) => !scripts[name])).toEqual([]);
  expect(
    (text.match(/(?<=scripts\/run\.js )[\w/-]+\.ts/g) ?? []).filter((file) => !existsSync(join(ROOT, file))),
  ).toEqual([]);
  const links =
    text
      .replace(BLOCK, '')
      .replace(/`[^`]*`/g, '')
      .match(/(?<=\]\()(?!\w+:)[^)]+/g) ?? [];
  expect(links.filter((link) => !leadsSomewhere(page, link))).toEqual([]);
});

test('a mistaken command is noticed, in a block, a sentence and a table', () => {
  const page = [
    ...['```sh', 'npx opctl evidence export ID # a comment', 'opctl check a.yaml b.yaml', 'opctl check', '```'],
    'Run `opctl request aprove ID`, or `opctl --profile VENDOR request list --mine`.',
    ...['| `opctl stack …` | Does |', '| - | - |', '| `plan STACK`, `melt STACK` | Things |', ''],
  ];
  expect(faultsIn(page.join('\n'))).toEqual([
    'opctl evidence export ID: --out is missing',
    'opctl check a.yaml b.yaml: b.yaml is one word too many',
    'opctl check: <file> is missing',
    'opctl request aprove ID: there is no command aprove',
    'opctl --profile VENDOR request list --mine: there is no flag --mine',
    'opctl stack melt STACK: there is no command melt',
  ]);
});
