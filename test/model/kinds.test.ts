import { isInput } from '../../src/model/fields';
import * as KINDS from '../../src/model/kinds';
import { ESTATE_KINDS } from '../../src/model/kinds/estate';

const inputs = ESTATE_KINDS.flatMap((kind) =>
  Object.entries(kind.fields).flatMap(([name, field]) =>
    isInput(field) ? { ...field, name: `${kind.name}.${name}` } : [],
  ),
);
const namesOf = (test) => inputs.filter(test).map(({ name }) => name);

test('an estate holds every kind that can be written, and each input states its impact', () => {
  expect(Object.values(KINDS).filter((kind) => !ESTATE_KINDS.includes(kind))).toEqual([KINDS.ACTION]);
  expect(namesOf(({ impact }) => !impact)).toEqual([]);
});

test('every OCID says what it refers to, and every identity is made of inputs', () => {
  const isKind = (name) => ESTATE_KINDS.some((kind) => kind.name === name);
  expect(namesOf(({ format, refersTo }) => (format === 'ocid' || refersTo) && !isKind(refersTo))).toEqual([
    'resource.existingId',
  ]);
  const identifying = ESTATE_KINDS.flatMap(({ name, identity }) => identity.map((field) => `${name}.${field}`));
  expect(namesOf(() => true)).toEqual(expect.arrayContaining(identifying));
});
