import { isUtf8 } from 'node:buffer';

/** Exact bytes in JSON: a string if they are text in UTF-8. */
export type Bytes = string | { readonly base64: string };

export function toBytes(buffer: Buffer): Bytes {
  const text = isUtf8(buffer) ? buffer.toString() : undefined;
  // JSON spends six characters on a control character, which would multiply the size of a large record.
  const isCompact = text !== undefined && Buffer.byteLength(JSON.stringify(text)) <= 1.5 * buffer.length + 16;
  return isCompact ? text : { base64: buffer.toString('base64') };
}

export function toBuffer(bytes: Bytes): Buffer {
  return typeof bytes === 'string' ? Buffer.from(bytes) : Buffer.from(bytes.base64, 'base64');
}

const HIDDEN_OR_BACKSLASH = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\\]/gu;
const PLAIN_WORD = /^[\w@%+=:,./~^-]+$/;
const NAMED_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '\\': '\\\\' };

function hexEscapes(buffer: Buffer): string {
  return buffer.toString('hex').replace(/../g, '\\x$&');
}

function escapeText(text: string): string {
  return text.replace(
    HIDDEN_OR_BACKSLASH,
    (character) => NAMED_ESCAPES[character] ?? hexEscapes(Buffer.from(character)),
  );
}

/** Each run of whole UTF-8 characters, or one other byte, in text that was decoded as Latin-1. */
const UTF8_RUN_OR_BYTE =
  /((?:[^\x80-\xff]|[\xc2-\xdf][\x80-\xbf]|\xe0[\xa0-\xbf][\x80-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]{2}|\xed[\x80-\x9f][\x80-\xbf]|\xf0[\x90-\xbf][\x80-\xbf]{2}|[\xf1-\xf3][\x80-\xbf]{3}|\xf4[\x80-\x8f][\x80-\xbf]{2}){1,1000})|[^]/g;

/** One line that is safe in a terminal, and from which the bytes can be read back: `\n`, `\\`, `\xff`. */
export function showBytes(bytes: Bytes): string {
  if (typeof bytes === 'string') return escapeText(bytes);
  return toBuffer(bytes)
    .toString('latin1')
    .replace(UTF8_RUN_OR_BYTE, (found, run?: string) => {
      const buffer = Buffer.from(found, 'latin1');
      return run ? escapeText(buffer.toString()) : hexEscapes(buffer);
    });
}

/** The same for one argument among others: in double quotes, unless it is a plain word. */
export function showWord(bytes: Bytes): string {
  return typeof bytes === 'string' && PLAIN_WORD.test(bytes) ? bytes : `"${showBytes(bytes).replaceAll('"', '\\"')}"`;
}

export function showCommand(words: readonly Bytes[]): string {
  return words.map(showWord).join(' ');
}
