import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { generatedFiles } from '../../scripts/generate/files';
import { cageOf, findAction } from '../../src/model/actions';
import { parseAddress } from '../../src/model/network';
import { RESOURCE_TYPE_NAMES } from '../../src/model/resource-types';
import { printable } from '../../src/model/text';
import { parseInstant, rfc3339Problem } from '../../src/model/time';
import { models } from 'oci-operatoraccesscontrol';
import { ROOT } from '../support/files';

test.each(Object.entries(generatedFiles()).map(([path, content]) => ({ path, content })))(
  '$path is as "npm run generate" writes it',
  ({ path, content }) => {
    expect(readFileSync(join(ROOT, path), 'utf8')).toBe(content);
  },
);

test("every resource type of Oracle's SDK is supported", () => {
  const oracles = Object.values(models.ResourceTypes).filter(
    (type) => typeof type === 'string' && type !== 'UNKNOWN_VALUE',
  );
  expect([...RESOURCE_TYPE_NAMES].sort()).toEqual([...oracles, 'LINUXHOST'].sort());
});

test('an instant is the same in every zone', () => {
  const date = fc.date({ min: new Date('1971-01-01'), max: new Date('2999-01-01'), noInvalidDate: true });
  fc.assert(
    fc.property(date, fc.integer({ min: -840, max: 840 }), (instant, minutes) => {
      const zone = `${minutes < 0 ? '-' : '+'}${new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16)}`;
      return parseInstant(new Date(+instant + minutes * 60_000).toISOString().replace('Z', zone)) === +instant;
    }),
  );
});

test.each([
  ['2031-02-30T00:00:00Z', /not a time/],
  ['2031-05-09T24:00:00Z', /not a time/],
  ['09/05/2031', /not a time/],
  ['2031-05-09T10:00:00', /no time zone/],
  ['2031-05-09', /no time zone/],
  ['2031-05-09 10:00 UTC', /write it as 2031-05-09T10:00:00.000Z/],
])('%s is not RFC 3339', (text, message) => expect(rfc3339Problem(text)).toMatch(message));

test('INFRA_CPS_ONLY reaches one layer, and maintenance adds to diagnostics', () => {
  expect(cageOf(findAction('INFRA_CPS_ONLY'), 'host')).toBeUndefined();
  expect(cageOf(findAction('INFRA_DIAG'), 'cell').readOnlyCommands).toEqual(['cellcli']);
  expect(cageOf(findAction('INFRA_UPDATE_RESTART'), 'cell')).toMatchObject({
    readablePaths: ['/var/log'],
    readOnlyCommands: [],
    runAsUsers: ['cellmonitor', 'celladmin'],
  });
});

test('text cannot move the cursor or change direction', () => {
  expect(printable('a\u001b[2J\u202eb\nc')).toBe('a\\u001b[2J\\u202eb\\nc');
});

test('listen addresses', () => {
  expect(parseAddress('[::1]:0')).toEqual({ host: '::1', port: 0 });
  for (const text of ['8720', 'localhost', 'localhost:99999', 'a b:1'])
    expect(() => parseAddress(text)).toThrow(/HOST:PORT/);
});
