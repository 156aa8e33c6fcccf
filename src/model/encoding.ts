import { UserError } from './errors';

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32';

/** Our files start with ASCII, so without a byte-order mark the position of zero bytes gives the encoding away. */
export function detectEncoding([first, second, third, fourth]: Uint8Array): Encoding {
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) return 'utf-32';
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}

function withPlainLineEnds(text: string): string {
  return text.replace(/^\uFEFF+/, '').replace(/\r\r?\n|\r/g, '\n');
}

/** Reads a text file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, with any line ending. */
export function decodeText(bytes: Uint8Array, fileName: string): string {
  const encoding = detectEncoding(bytes);
  if (encoding === 'utf-32') throw new UserError(`${fileName}:1:1: the file is UTF-32 or binary; save it as UTF-8`);
  try {
    return withPlainLineEnds(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch {
    const damaged = withPlainLineEnds(new TextDecoder(encoding).decode(bytes));
    const lines = damaged.slice(0, damaged.indexOf('\uFFFD')).split('\n');
    throw new UserError(
      `${fileName}:${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}: this character is not valid ` +
        `${encoding.toUpperCase()}, and a legacy code page cannot be guessed safely; save the file as UTF-8`,
    );
  }
}
