import { basename } from 'node:path';
import type { Command, Transfer } from '../../model/audit/records';

/** The transfer that a command is the node's end of, if it is one that a client starts. */
export function transferOf({ program, arguments: words, session, error }: Command): Transfer | undefined {
  const name = typeof program === 'string' && !error ? basename(program) : '';
  const common = { kind: 'transfer', session } as const;
  if (name === 'sftp-server') return { ...common, protocol: 'sftp', paths: [] };
  if (name === 'rsync' && words.includes('--server')) {
    const direction = words.includes('--sender') ? 'out' : 'in';
    return { ...common, protocol: 'rsync', direction, paths: words.slice(words.indexOf('.') + 1) };
  }
  const mode = name === 'scp' ? words.findIndex((word) => typeof word === 'string' && /^-[a-z]*[tf]$/.test(word)) : -1;
  if (mode < 0) return undefined;
  const paths = words.slice(mode + 1).filter((word) => word !== '--');
  return { ...common, protocol: 'scp', direction: String(words[mode]).endsWith('t') ? 'in' : 'out', paths };
}
