import type { Action, Cage } from '../../model/actions/action';
import type { FixedAction } from '../../model/requests/content';
import type { Look } from '../lib/words';

export interface Risk {
  readonly look: Look;
  readonly text: string;
}

const CAGED = 'The operator stays in a cage, and each command is recorded.';

const BY_LEVEL: Partial<Record<Action['level'], Risk>> = {
  full: {
    look: ['Highest risk', 'bad'],
    text: 'Root, with no cage. The operator can read, change or destroy anything there, and could stop the recording or leave a way back in.',
  },
  hypervisor: {
    look: ['High risk', 'bad'],
    text: `The operator can stop your virtual machines, and may be able to see the data in them. ${CAGED}`,
  },
};

const PARTS: readonly (readonly [keyof Cage, string])[] = [
  ['readablePaths', 'Read'],
  ['sudoPaths', 'Read as root'],
  ['writablePaths', 'Change'],
  ['toolPaths', 'Change through commands'],
  ['commands', 'Run as root'],
  ['readOnlyCommands', 'Run as root, only to look'],
  ['rootScripts', 'Scripts as root'],
  ['aliases', 'Further scripts'],
  ['runAsUsers', 'Act as'],
  ['blockedCommands', 'Never run'],
];

/** What a cage permits, by heading. */
export function cageFacts(cage: Cage): [heading: string, items: string[]][] {
  return PARTS.flatMap(([part, heading]): [string, string[]][] => {
    const value = cage[part] ?? [];
    const items = Array.isArray(value)
      ? [...(value as string[])]
      : Object.entries(value).map((pair) => pair.join(' → '));
    return items.length > 0 ? [[heading, items]] : [];
  });
}

/** Goes by what the cages permit, not by the action's name: some that are called diagnostics can restart a server. */
export function riskOf({ level, cages }: FixedAction): Risk {
  const known = BY_LEVEL[level];
  if (known) return known;
  const all = (part: 'commands' | 'writablePaths' | 'toolPaths' | 'rootScripts' | 'runAsUsers'): string[] =>
    Object.values(cages).flatMap((cage) => cage[part] ?? []);
  const runs = (pattern: RegExp): boolean => all('commands').some((command) => pattern.test(command));
  const hasScripts =
    all('rootScripts').length > 0 || Object.values(cages).some(({ aliases = {} }) => Object.keys(aliases).length > 0);
  const powers = [
    'read logs and other listed files',
    all('writablePaths').length + all('toolPaths').length > 0 && 'change listed files',
    (all('commands').length > 0 || hasScripts) && 'run listed commands as root',
    all('runAsUsers').length > 0 && `act as other users (${[...new Set(all('runAsUsers'))].join(', ')})`,
    runs(/^(reboot|shutdown|systemctl|service|restart|docker|crsctl|srvctl)\b/) &&
      'restart services or machines, which can cause an outage',
  ].filter((power) => power !== false);
  const look: Look =
    level === 'custom'
      ? ['Custom action', 'info']
      : level === 'diagnostics'
        ? ['Lower risk', 'info']
        : ['Medium risk', 'waiting'];
  return { look, text: `The operator can ${new Intl.ListFormat('en-GB').format(powers)}. ${CAGED}` };
}
