import type { Grant } from '../model/nodes/link';
import { printable } from '../model/text';
import type { LiveCage } from './cage/cage';
import { namesOf } from './cage/offer';
import { locate } from './cage/paths';

function describeCage({ offer, rules, containerDatabases }: LiveCage): [string, readonly string[]][] {
  const present = (paths: readonly string[]): string[] => paths.filter((path) => locate(path));
  return [
    ['Commands', [namesOf(offer).join(', ')]],
    ['rootexec', offer.rootScripts],
    ['execsql', offer.commands.has('execsql') ? containerDatabases : []],
    ['su', offer.runAsUsers.map(({ name }) => name)],
    ['Readable', present(rules.readablePaths)],
    ['Writable', [...new Set(['~', '/tmp', ...present(rules.writablePaths)])]],
    ['Blocked', rules.blockedCommands],
  ];
}

/** What an operator reads at login. */
export function welcomeText(grant: Grant, place: string, cage?: LiveCage): string {
  const rows: [string, readonly string[]][] = [
    ['Actions', grant.actions],
    ['Ends', [grant.until.replace(/\.\d+Z$/, 'Z')]],
    [
      'Recorded',
      [
        [
          'every command',
          ...(grant.recordsKeystrokes ? ['keystrokes'] : []),
          ...(grant.recordsOutput ? ['output'] : []),
        ].join(', '),
      ],
    ],
    ...(cage ? describeCage(cage) : [['Commands', ['all, through sudo']] satisfies [string, string[]]]),
  ];
  const lines = [
    `${grant.requestName} on ${place}`,
    ...grant.messages.flatMap((message) => message.trim().split(/\r?\n/)),
    '',
    ...rows.filter(([, values]) => values.length > 0).map(([title, values]) => title.padEnd(10) + values.join(' ')),
    ...(cage ? ['', 'There is no network here, and ~ and /tmp go when access ends. opctl-help shows this again.'] : []),
  ];
  return `${lines.map(printable).join('\n')}\n`;
}
