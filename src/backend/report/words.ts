import { type Bytes, showWord } from '../../model/audit/bytes';
import { countOf } from '../../model/text';
import { type Markup, markup } from './markup';

const PREVIEW_CHARACTERS = 240;
const PIECE_CHARACTERS = 16 * 1024;

export function code(bytes: Bytes): Markup {
  return markup`<code>${showWord(bytes)}</code>`;
}

function startOf(bytes: Bytes, most: number): Bytes {
  return typeof bytes === 'string' ? bytes.slice(0, most + 1) : { base64: bytes.base64.slice(0, 8 * most) };
}

/** The first `most` characters of a command, at a cost that does not grow with the rest. */
export function preview(words: readonly Bytes[], most: number): { readonly text: string; readonly isCut: boolean } {
  let text = '';
  for (const word of words) {
    text += `${text && ' '}${showWord(startOf(word, most))}`;
    // The copy lets go of the whole word, which a slice would keep in memory.
    if (text.length > most) return { text: Buffer.from(text.slice(0, most)).toString(), isCut: true };
  }
  return { text, isCut: false };
}

/** A command in full. A long one is folded, for its length alone and never for what it seems to be. */
export function* inFull(words: readonly Bytes[], noun = 'argument'): Generator<Markup> {
  const { text, isCut } = preview(words, PREVIEW_CHARACTERS);
  if (!isCut) return yield markup`<code>${text}</code>`;
  yield markup`<details><summary><code>${text}</code> <kbd>long: ${countOf(words.length, noun)}</kbd></summary><code>`;
  let pending = '';
  for (const [index, word] of words.entries()) {
    pending += `${index > 0 ? ' ' : ''}${showWord(word)}`;
    if (pending.length < PIECE_CHARACTERS) continue;
    yield markup`${pending}`;
    pending = '';
  }
  yield markup`${pending}</code></details>`;
}
