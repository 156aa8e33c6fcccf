import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { breaksBetween } from '../../scripts/snapshot/breaks';
import { commandFacts } from '../../scripts/snapshot/command-facts';
import { exportFacts } from '../../scripts/snapshot/export-facts';
import { formatFacts, parseFacts } from '../../scripts/snapshot/facts';
import { providerFacts } from '../../scripts/snapshot/provider-facts';
import { publicApi, SNAPSHOT_FILE } from '../../scripts/snapshot/public-api';
import { routeFacts } from '../../scripts/snapshot/route-facts';
import { schemaFact } from '../../scripts/snapshot/schema-facts';
import { MANIFEST_SCHEMA } from '../../src/manifest/schema';
import { createProvider } from '../../src/provider/resources/provider';
import { ROOT, scratch, write } from '../support/files';

const current = publicApi();

test('all that the snapshot offers still holds', () => {
  const promised = parseFacts(readFileSync(SNAPSHOT_FILE, 'utf8'));
  expect(promised.map(({ name }) => name)).toEqual(['exports', 'manifest', 'opctl', 'provider', 'routes']);
  expect(breaksBetween(promised, current)).toEqual([]);
});

test('the snapshot has all that is offered; "npm run snapshot" adds what is new', () =>
  expect(formatFacts(current) === readFileSync(SNAPSHOT_FILE, 'utf8')).toBe(true));

/** The breaks that an edit makes, by way of a snapshot's text. */
function breaksOf(describe, subject, edit) {
  const snapshot = formatFacts(describe(subject));
  const edited = JSON.parse(JSON.stringify(subject));
  edit(edited);
  return breaksBetween(parseFacts(snapshot), describe(edited));
}

describe('a removal, a changed type and a new demand are breaks, and additions are not', () => {
  test('of exports', () => {
    const factsOf = (source) => parseFacts(formatFacts(exportFacts(write(scratch(), 'index.ts', source))));
    const before = `export interface Props { name: string; size?: number; tier?: 'a' | 'b'; note?: string }
      export class Thing { id = ''; constructor(props: Props) {} grant(to: string) {} }
      export const LIMIT: number = 1;`;
    const after = `export interface Props { name?: string; size?: string; tier?: 'a' | 'c'; note: string; extra?: 1; key: string }
      export class Thing { id?: string; constructor(props: Props, more?: string) {} grant(to: string, why: string) {} }
      export const OTHER = 1;`;
    expect(breaksBetween(factsOf(before), factsOf(after))).toEqual([
      'LIMIT: is gone',
      'Props > note: was optional, and is required',
      'Props > size: was number, and is string',
      'Props > tier: was "a" or "b", and is "a" or "c"',
      'Props > key: is new, and required',
      'Thing > grant() > argument 2: is new, and required',
      'Thing > id: was always, and is maybe',
    ]);
  });

  test('of commands', () => {
    const [before, after] = [new Command(), new Command()];
    before.command('plan <file>').option('--stack <name>', '', 'access').option('-y, --yes').option('--repair');
    after
      .command('plan <file> [more]')
      .option('--stack <name>', '', 'main')
      .option('--yes <answer>')
      .requiredOption('--why <text>');
    after.command('new <file>').requiredOption('--out <file>');
    expect(breaksBetween(commandFacts(before), commandFacts(after))).toEqual([
      'plan > --stack > default "access": is gone',
      'plan > --yes: was switch, and is string',
      'plan > --yes > -y: is gone',
      'plan > --repair: is gone',
      'plan > --why: is new, and required',
    ]);
  });

  test('of routes', () => {
    const document = JSON.parse(readFileSync(join(ROOT, 'schema', 'openapi.json'), 'utf8'));
    const breaks = breaksOf(routeFacts, document, ({ paths, components: { schemas } }) => {
      paths['/opctl/v1/whoami'] = paths['/opctl/v1/caller'];
      delete paths['/opctl/v1/caller'];
      schemas.CreateResourceDetails.required.push('description');
      schemas.Caller.properties.type.enum.push('robot');
      schemas.Caller.properties.name.type = ['string', 'null'];
    });
    expect(breaks).toEqual([
      '/opctl/v1/caller GET: is gone',
      '/opctl/v1/resources POST > body > description: was optional, and is required',
      'schema Caller > name: was string, and is string or null',
    ]);
  });

  test("of the provider's schema", () => {
    const { schema, resources } = createProvider();
    const provider = { schema, dataSources: {}, resources: { group: { schema: resources.opctl_group.schema } } };
    const breaks = breaksOf(providerFacts, provider, ({ resources: { group } }) => {
      const { attributes } = group.schema;
      Object.assign(attributes, { owner: attributes.name, note: attributes.compartment_id });
      delete attributes.id;
      attributes.freeform_tags.type = ['map', 'number'];
    });
    expect(breaks).toEqual([
      'resource group > freeform_tags > []: was string, and is number',
      'resource group > id: is gone',
      'resource group > owner: is new, and required',
    ]);
  });

  test('of the manifest', () => {
    const describe = (schema) => schemaFact('manifest', schema, 'optional').parts;
    const breaks = breaksOf(describe, MANIFEST_SCHEMA, ({ properties }) => {
      const control = properties.controls.additionalProperties;
      delete control.properties.approvals;
      control.required.push('description');
      properties.version.enum.push(2);
    });
    expect(breaks).toEqual([
      'controls > * > approvals: is gone',
      'controls > * > description: was optional, and is required',
    ]);
  });
});
