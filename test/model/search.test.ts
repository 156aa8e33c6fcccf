import fc from 'fast-check';
import { parseFilter, parseQuery } from '../../src/model/search/parse';
import { literal, QueryError } from '../../src/model/search/syntax';

const meaning = (query) => JSON.stringify(parseQuery(query), (key, value) => (key === 'at' ? undefined : value));

test.each([
  `\ufeffSEARCH "a/b"\r\n| WHERE x == 'y' AND NOT(z)\r\n| SORT BY t DESC\r\n`,
  `search “a/b” |\u00a0x = ‘y’ and not z | sort by t desc`,
  `search 'a /\n  b' -- why\n| (x = 'y') /* | count */ and not z | sort by t desc`,
])('%j means what its clean form does', (query) => {
  expect(meaning(query)).toBe(meaning(`search "a/b" | x = 'y' and not z | sort by t desc`));
});

test.each([
  ['search', 'column 7: expected "COMPARTMENT/GROUP/LOG" in quotes, but found the end'],
  ['search "a//b"', 'column 8: a scope is'],
  [`search "a" x = 1`, 'column 12: expected "|" or the end, but found "x"'],
  ['x | tail 5', 'column 5: "tail" starts no stage'],
  ['x | sumarize count()', 'did you mean "summarize"?'],
  ['x | top 0 by y', 'column 9: expected a whole number from 1'],
  ['x | sort y', 'column 10: expected "by"'],
  ['x |', 'column 4: expected a field or a value, but found the end'],
  [`x = '😀' and\ny = 'z`, 'line 2, column 5: this quote is never closed'],
  [`'😀' ~ y`, 'column 5: "~" is not part of the language'],
  ['x /* y', 'column 3: this comment is never closed'],
  ['x = 5y', 'column 5: "5y" is not a number'],
  [`x = '\0'`, 'column 6: this is a NUL'],
  ['('.repeat(7000), 'nests too deeply'],
  ['not '.repeat(1500), 'nests too deeply'],
  ['x|'.repeat(21), 'may have 20 stages'],
  [`search ${'"a" '.repeat(51)}`, 'may have 50 scopes'],
  [' '.repeat(8001), 'may have 8000 characters'],
])('fault %# is named with its place', (query, why) => expect(() => parseQuery(query)).toThrow(why));

test('any text parses, or is refused with a place', () => {
  const words = `search "a/b" | where sort by top 3 5m select * , as count ( ) [ ] in not and or = != < - / . x 'y' " ' \\ -- /* \n summarize dedup null`;
  const soup = fc.array(fc.constantFrom(...words.split(' ')), { maxLength: 8 }).map((some) => some.join(' '));
  let parsed = 0;
  const parses = fc.property(fc.oneof(soup, fc.string({ unit: 'binary' })), (query) => {
    try {
      parseQuery(query);
      parsed++;
    } catch (error) {
      if (!(error instanceof QueryError && /^line \d+, column \d+: \P{Cc}+$/u.test(error.message))) throw error;
    }
  });
  fc.assert(parses, { seed: 1, numRuns: 5000 });
  expect(parsed).toBeGreaterThan(100);
});

test('any text that is written as a literal stays that text, with no wildcard', () => {
  const staysText = fc.property(fc.string({ unit: fc.constantFrom(...`a'‘’"\\*|-/ \n`) }), (text) => {
    expect(parseFilter(`x = ${literal(text)}`)).toMatchObject([{ condition: { right: { pieces: [text] } } }]);
  });
  fc.assert(staysText, { seed: 1, numRuns: 300 });
});
