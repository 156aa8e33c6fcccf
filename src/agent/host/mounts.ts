import { readFileSync } from 'node:fs';

export interface Mount {
  /** The part of its file system that it shows. */
  readonly root: string;
  readonly point: string;
  readonly options: readonly string[];
  readonly type: string;
  readonly superOptions: readonly string[];
}

function unescape(text: string): string {
  return text.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
}

export function readMounts(): Mount[] {
  const lines = readFileSync('/proc/self/mountinfo', 'utf8').trim().split('\n');
  return lines.map((line) => {
    const [before = '', after = ''] = line.split(' - ');
    const [, , , root = '', point = '', options = ''] = before.split(' ');
    const [type = '', , superOptions = ''] = after.split(' ');
    return {
      root: unescape(root),
      point: unescape(point),
      options: options.split(','),
      type,
      superOptions: superOptions.split(','),
    };
  });
}
