import { runInNewContext } from 'node:vm';
import fc from 'fast-check';

/** `FUZZ_SEED=7 FUZZ_TIMES=100 npm test -- test/fuzz` looks elsewhere, and for longer. */
const TIMES = Number(process.env.FUZZ_TIMES ?? 1);
export const runs = (count) => ({ seed: Number(process.env.FUZZ_SEED ?? 8720), numRuns: count * TIMES });

/** Jest cannot interrupt code that never yields. This can, so that a hang fails its test. */
export function assertWithoutHanging(property, count) {
  runInNewContext('work()', { work: () => fc.assert(property, runs(count)) }, { timeout: 100_000 * TIMES });
}

const AWKWARD = [
  ...'\0\n\r\t\x1b\x7f\u00ff\u2028\u202e"\'\\%*,;:=(){}[]/ ',
  '😀',
  '\ud800',
  '__proto__',
  'constructor',
];
const NUMBERS = [0, -1, 1.5, 2 ** 31, 2 ** 53 - 1, 1e308];

/** One of the samples, with stretches replaced by noise or by its own words, some of them thousands of times over. */
export function damagedText(samples, { longest = 20_000 } = {}) {
  const words = [...new Set(samples.flatMap((sample) => sample.match(/[\w.-]+|[^\w\s]\s?/g)))];
  const piece = fc.oneof(
    { weight: 3, arbitrary: fc.constantFrom(...words) },
    fc.constantFrom(...AWKWARD, ...NUMBERS.map(String)),
    fc.string({ unit: 'binary', maxLength: 3 }),
  );
  const phrase = fc.array(piece, { maxLength: 2 }).map((pieces) => pieces.join(''));
  const flood = phrase.map((text) => text.repeat(longest / (text.length || 1)));
  const edit = fc.tuple(fc.nat(), fc.nat(1), fc.oneof({ weight: 15, arbitrary: phrase }, flood));
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(edit, { minLength: 1, maxLength: 3 }))
    .map(([sample, edits]) => {
      const parts = sample.match(/[\w.-]+|[^]/g);
      for (const [at, removed, added] of edits) parts.splice(at % (parts.length + 1), removed, added);
      return parts.join('');
    });
}

export const awkwardText = fc.oneof(
  fc.array(fc.constantFrom(...AWKWARD, 'a'), { maxLength: 4 }).map((some) => some.join('')),
  fc.constantFrom(...AWKWARD).map((text) => text.repeat(5000)),
);

const awkwardValue = fc.oneof(
  awkwardText,
  fc.constantFrom(undefined, null, true, ...NUMBERS, [], {}, [null], { toString: 1 }, { base64: '=' }, { length: 1e9 }),
  fc.jsonValue({ maxDepth: 2 }),
);

function placesIn(value) {
  if (typeof value !== 'object' || value === null) return [];
  return Object.keys(value).flatMap((key) => [[value, key], ...placesIn(value[key])]);
}

/** A function that copies a JSON value, and in the copy replaces, wraps or adds one or two parts. */
export function damageToJson(foreignKeys = ['extra']) {
  const edit = fc.record({
    at: fc.nat(),
    how: fc.constantFrom('replace', 'replace', 'replace', 'wrap', 'add'),
    key: fc.constantFrom(...foreignKeys),
    value: awkwardValue,
  });
  return fc.array(edit, { minLength: 1, maxLength: 2 }).map((edits) => {
    function damage(original) {
      const copy = JSON.parse(JSON.stringify(original));
      const places = placesIn(copy);
      for (const { at, how, key: foreign, value } of edits) {
        const [holder, key] = places[at % places.length];
        holder[how === 'add' ? foreign : key] = how === 'wrap' ? [holder[key]] : value;
      }
      return JSON.parse(JSON.stringify(copy));
    }
    return Object.assign(damage, { toString: () => fc.stringify(edits) });
  });
}

/** A message that can be shown as it is: one line of bounded length, with nothing of the language's own errors. */
export function expectClear(message) {
  expect(message).toMatch(/^[^\p{Cc}]{5,3000}$/u);
  expect(message).not.toMatch(/is not a function|is not iterable|Cannot (read|convert)|\[object |call stack/);
}

/** Counts outcomes, so that a test can show that its inputs were neither all refused nor all taken. */
export function tally() {
  const counts = {};
  return {
    counts,
    add: (outcome) => void (counts[outcome] = (counts[outcome] ?? 0) + 1),
    kinds: () => Object.keys(counts).sort(),
  };
}
