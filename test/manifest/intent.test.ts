import { App, TerraformStack } from 'cdktf';
import fc from 'fast-check';
import { Fleet } from '../../constructs';
import { describeEstate } from '../../src/manifest/describe';
import { MANIFEST_SCHEMA } from '../../src/manifest/schema';
import { SECTION_NAMES } from '../../src/manifest/sections';
import { derivedOcid } from '../../src/model/ocid';
import { pairObjects } from '../../src/review/compare/objects';
import { ESTATE_KINDS } from '../../src/model/kinds/estate';
import { withBareIds } from '../../src/review/estate/ids';
import { differingFields } from '../../src/review/estate/inventory';
import { review } from '../../src/review/review';
import { readStack } from '../../src/review/sources/stack';
import { NOW } from '../review/support';
import { MANIFESTS, PEMS } from './generated';
import { estateOf } from './support';

const SETTINGS = { seed: 13, numRuns: Number(process.env.OPCTL_TEST_RUNS ?? 30), endOnFailure: true };
const plain = (value) => JSON.parse(JSON.stringify(value));
/** Each source has pending ids of its own, which the review has compared. */
const textOf = (value) => JSON.stringify(value)?.replace(/ocid1\.pending\.\w+\.\.\w+/g, 'pending');
const addressesOf = ({ declarations }, stack = undefined) =>
  declarations.flatMap((each) => (each.isForeign || (stack ?? each.stack) !== each.stack ? [] : each.address)).sort();

function synthesize(estate, { name, manifest }) {
  const stack = new TerraformStack(new App({ outdir: '.', stackTraces: false }), name);
  const idOf = (section, key) => derivedOcid('other', `${section} ${key}`);
  new Fleet(stack, 'fleet', { manifest, estate: { ...estate, idOf } });
  return readStack(plain(stack.toTerraform()));
}

test('the generated manifests set every key that reaches the backend', () => {
  const samples = fc.sample(MANIFESTS, { seed: 13, numRuns: 40 });
  const missed = (schema, values, path) =>
    Object.entries(schema.properties ?? {}).flatMap(([key, inner]) => {
      const given = values.flatMap((value) => (value[key] === undefined ? [] : [value[key]]));
      if (given.length === 0) return [`${path}.${key}`];
      return key === 'cages' ? [] : missed(inner, given, `${path}.${key}`);
    });
  const keys = SECTION_NAMES.flatMap((name) =>
    missed(
      MANIFEST_SCHEMA.properties[name].additionalProperties,
      samples.flatMap((each) => Object.values(each[name])),
      name,
    ),
  );
  expect(keys).toEqual(['nodes.install', 'nodes.agent']);
});

test('any manifest reviews as same against its own stack, which has the same addresses and fields', () => {
  fc.assert(
    fc.property(MANIFESTS, (manifest) => {
      const estate = estateOf({ access: plain(manifest) }, PEMS);
      const [described, synthesized] = [describeEstate(estate), synthesize(estate, estate.stacks[0])];
      expect(review(described, synthesized, NOW).changes).toEqual([]);
      expect(review(synthesized, described, NOW).changes).toEqual([]);
      expect(addressesOf(synthesized)).toEqual(addressesOf(described));
      const pairs = pairObjects(
        withBareIds(described, synthesized).declarations,
        withBareIds(synthesized, described).declarations,
        ESTATE_KINDS,
      );
      const differences = ({ before, after }) =>
        differingFields(before, after)
          .map((name) => [name, ...[before, after].map(({ declaration }) => textOf(declaration.values[name]))])
          .filter(([, one, other]) => one !== other);
      expect(pairs.filter(({ before, after }) => before && after).flatMap(differences)).toEqual([]);
    }),
    SETTINGS,
  );
});

test('however its entries are dealt out to files, it means the same, and each stack synthesizes its own share', () => {
  fc.assert(
    fc.property(MANIFESTS, fc.infiniteStream(fc.constantFrom('a', 'b', 'c')), (generated, dealer) => {
      const manifest = plain(generated);
      const moved = ['a', 'b', 'c'].map((name) => ({ from: 'stacks.access', to: `stacks.${name}` }));
      const files = { a: { moved }, b: {}, c: {} };
      for (const [section, entries] of Object.entries(manifest))
        for (const [key, entry] of Object.entries(entries)) (files[dealer.next().value][section] ??= {})[key] = entry;
      const estate = estateOf(files, PEMS);
      const folder = describeEstate(estate);
      expect(review(describeEstate(estateOf({ access: manifest }, PEMS)), folder, NOW).changes).toEqual([]);
      for (const stack of estate.stacks)
        expect(addressesOf(synthesize(estate, stack))).toEqual(addressesOf(folder, stack.name));
    }),
    { ...SETTINGS, numRuns: SETTINGS.numRuns / 2 },
  );
});
