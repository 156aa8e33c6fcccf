// Random queries give what a plain evaluation over the same entries gives, on either database.
import fc from 'fast-check';
import { literal } from '../../src/model/search/syntax';
import { command, login } from '../support/audit';
import { testBackend } from '../support/backend';
import { loggedVisit, search } from '../support/logs';
import { connect } from '../support/sdk';

const { constantFrom: oneOf, tuple } = fc;
const word = fc.string({ unit: oneOf(..."aAbéÉ%_\\*?[]'ｚ😀 "), maxLength: 3 });
const byCodePoint = (a, b) => (typeof a === 'string' ? Buffer.compare(Buffer.from(a), Buffer.from(b)) : a - b);
const lower = (text) => text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

// An expression is its text and what it computes.
const field = (name) => [`data.${name}`, (entry) => entry[name]];
const constant = (value) => [typeof value === 'string' ? literal(value) : String(value), () => value];
const strict = (parts, write, compute, otherwise) =>
  tuple(...parts).map((operands) => [
    write(...operands.map(([text]) => text)),
    (entry) => {
      const values = operands.map(([, read]) => read(entry));
      return values.includes(undefined) ? otherwise : compute(...values);
    },
  ]);
const plainText = oneOf('folder', 'folder', 'user', 'kind', 'error').map(field);
const text = fc.oneof(
  { weight: 4, arbitrary: plainText },
  strict([plainText], (a) => `lower(${a})`, lower),
  strict(
    [plainText],
    (a) => `substr(${a}, 1, 2)`,
    (a) => [...a].slice(1, 3).join(''),
  ),
  tuple(plainText, word).map(([[a, read], b]) => [`concat(${a}, ${literal(b)})`, (entry) => (read(entry) ?? '') + b]),
);
const plainNumber = fc.oneof(oneOf('pid', 'session').map(field), fc.integer({ min: 0, max: 4 }).map(constant));
const number = fc.oneof(
  plainNumber,
  strict(
    [plainNumber, plainNumber],
    (a, b) => `${a} - 2 * ${b}`,
    (a, b) => a - 2 * b,
  ),
  strict(
    [plainNumber],
    (a) => `${a} / 4`,
    (a) => a / 4,
  ),
  strict(
    [plainNumber],
    (a) => `rounddown(${a} - 3, 2)`,
    (a) => Math.floor((a - 3) / 2) * 2,
  ),
);
const SIGNS = { '=': [0], '!=': [-1, 1], '<': [-1], '>=': [0, 1] };
const comparison = (left, right) =>
  oneOf(...Object.keys(SIGNS)).chain((operator) => {
    const holds = (a, b) => SIGNS[operator].some((sign) => sign === Math.sign(byCodePoint(a, b)));
    return strict([left, right], (a, b) => `${a} ${operator} ${b}`, holds, operator === '!=');
  });
const piece = word.map((each) => [...each].slice(0, 1).join(''));
const wildcard = fc.array(piece, { minLength: 2, maxLength: 3 }).chain((pieces) => {
  const pattern = new RegExp(`^${pieces.map((each) => each.replace(/[\\*?[\]]/, '\\$&')).join('.*')}$`);
  const typed = pieces.map((each) => literal(each).slice(1, -1)).join('*');
  return strict(
    [text],
    (a) => `${a} = '${typed}'`,
    (a) => pattern.test(a),
    false,
  );
});
const part = piece.map(constant);
const simple = fc.oneof(
  comparison(text, fc.oneof(text, word.map(constant))),
  comparison(number, number),
  { weight: 2, arbitrary: wildcard },
  strict(
    [text, part],
    (a, b) => `contains_cs(${a}, ${b})`,
    (a, b) => a.includes(b),
    false,
  ),
  strict(
    [text, part],
    (a, b) => `contains_ci(${a}, ${b})`,
    (a, b) => lower(a).includes(lower(b)),
    false,
  ),
  strict(
    [text],
    (a) => `isnull(${a})`,
    () => false,
    true,
  ),
);
const condition = fc.oneof(
  simple,
  strict(
    [simple],
    (a) => `not ${a}`,
    (a) => !a,
  ),
  strict(
    [simple, simple, simple],
    (a, b, c) => `${a} or ${b} and ${c}`,
    (a, b, c) => a || (b && c),
  ),
);
const value = fc.oneof(text, number, simple);

const compare = (a, b, sign = 1) =>
  a === undefined || b === undefined ? (a === undefined) - (b === undefined) : sign * byCodePoint(a, b);
const sorted = (entries, read, sign) =>
  entries.toSorted((a, b) => compare(read(a), read(b), sign) || sign * (a.position - b.position));
const distinct = (entries, read) =>
  entries.filter((a, index) => entries.findIndex((b) => read(a) === read(b)) === index);
const count = fc.integer({ min: 5, max: 40 });

const stage = fc.oneof(
  { weight: 2, arbitrary: condition.map(([a, holds]) => [a, (entries) => entries.filter(holds)]) },
  tuple(value, oneOf(1, -1)).map(([[a, read], sign]) => [
    `sort by ${a} ${sign > 0 ? 'asc' : 'desc'}`,
    (entries) => sorted(entries, read, sign),
  ]),
  tuple(value, count).map(([[a, read], n]) => [`top ${n} by ${a}`, (entries) => sorted(entries, read, -1).slice(0, n)]),
  count.map((n) => [`limit ${n}`, (entries) => entries.slice(0, n)]),
  value.map(([a, read]) => [`dedup ${a}`, (entries) => distinct(entries, read)]),
);

const present = (values) => values.filter((each) => each !== undefined);
const total = (values) => (present(values).length > 0 ? present(values).reduce((a, b) => a + b) : undefined);
const ending = fc.oneof(
  value.map(([a, read]) => [
    `extend ${a} as x | select x, data.position as p`,
    (entries) => entries.map((entry) => ({ x: read(entry), p: entry.position })),
  ]),
  tuple(value, text, number).map(([[key, keyOf], [a, textOf], [b, numberOf]]) => [
    `summarize count(), count(${a}) as n, min(${a}) as min, first(${a}) as f, last(${b}) as l, sum(${b}) as s by ${key} as k`,
    (entries) =>
      sorted(distinct(entries, keyOf), keyOf, 1).map((leader) => {
        const group = entries.filter((entry) => keyOf(entry) === keyOf(leader));
        const [texts, numbers] = [group.map(textOf), group.map(numberOf)];
        const counts = { count: group.length, n: present(texts).length };
        const min = texts.toSorted(compare)[0];
        return { k: keyOf(leader), ...counts, min, f: texts[0], l: numbers.at(-1), s: total(numbers) };
      }),
  ]),
);

test('filters, orders, limits and summaries agree with the model, at any page size', async () => {
  const { admin, config } = await testBackend();
  const { chain } = await loggedVisit(admin, connect(config, 'VENDOR'));
  const samples = fc.sample(tuple(word, word, fc.nat(4), fc.nat(9)), { seed: 5, numRuns: 60 });
  for (const [folder, effectiveUser, pid, second] of samples) {
    const more = { folder, effectiveUser, pid, session: second % 3, error: second === 1 ? 'ENOENT' : undefined };
    chain.add({ ...(second === 0 ? login() : command(['ls'], more)), time: `2031-05-09T18:30:0${second}.000Z` });
  }
  await chain.send();
  const entries = (await search(admin, '')).map(({ logContent }) => logContent.data);
  expect(entries).toHaveLength(61);
  expect(entries).toEqual(sorted(entries, ({ timestamp }) => timestamp, -1));

  const agrees = fc.asyncProperty(
    fc.array(stage, { maxLength: 3 }),
    ending,
    oneOf(25, 1000),
    async (stages, end, limit) => {
      const steps = [...stages, end];
      const expected = steps.reduce((rows, [, apply]) => apply(rows), entries);
      expect(await search(admin, steps.map(([typed]) => typed).join(' | '), { limit })).toEqual(expected);
    },
  );
  await fc.assert(agrees, { seed: 1, numRuns: Number(process.env.SEARCH_RUNS ?? 150) });
});
