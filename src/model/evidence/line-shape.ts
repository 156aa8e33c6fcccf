import { isValues, type Values } from '../fields';
import { parseJsonObject } from '../json';
import { Flaw } from './flaw';
import type { Line } from './format';

type Test = (value: unknown) => boolean;
type Shape = Readonly<Record<string, Test>>;

const text: Test = (value) => typeof value === 'string';
const note: Test = (value) => value === undefined || text(value);
const texts: Test = (value) => value === undefined || (Array.isArray(value) && value.every(text));
const flag: Test = (value) => typeof value === 'boolean';
const count: Test = (value) => Number.isSafeInteger(value) && Number(value) > 0;
const oneOf =
  (...values: unknown[]): Test =>
  (value) =>
    values.includes(value);

function misfit(shape: Shape, values: Values): string | undefined {
  return Object.entries(shape).find(([field, test]) => !test(values[field]))?.[0];
}

const KEY = { keyId: text, publicKey: text };
const PROOF = { ...KEY, keyCreatedBy: note, keyCreatorName: note, signedText: text, body: text, signature: text };
const HOLDER = { nodeId: text, nodeName: text, operatorId: text };

const SHAPES: Readonly<Record<Line['type'], Shape>> = {
  header: { tenancyId: text, time: text, publicKey: text },
  request: { id: text, name: text, resourceName: text, state: text, isFinished: flag, content: text },
  petition: {
    ...{ number: count, subject: oneOf('ACCESS', 'EXTENSION', 'SHARE'), time: text, required: count },
    outcome: oneOf(undefined, 'APPROVED', 'AUTOMATIC', 'REJECTED', 'LAPSED'),
  },
  decision: {
    ...{ action: oneOf('approve', 'reject'), method: oneOf('key', 'session', 'automatic'), counts: flag },
    ...{ userId: note, userName: note, time: note, signIn: note },
    proof: (value) => value === undefined || (isValues(value) && !misfit(PROOF, value)),
  },
  history: { number: count },
  holder: { ...HOLDER, account: note, chains: texts },
  chain: { ...HOLDER, id: text, account: text, length: count, refusal: note },
  key: KEY,
  signature: { position: count, signature: text },
  end: { sha256: text, signature: text },
};

/** Checks the fields that the verifier relies on. */
export function parseLine(source: string): Line {
  const values = parseJsonObject(source);
  if (!values) throw new Flaw('the line is not a JSON object: it was changed or cut off');
  const { type } = values;
  if (type === 'record')
    throw new Flaw('the JSON was reformatted, and signatures cover its exact text; use the original');
  if (typeof type !== 'string' || !Object.hasOwn(SHAPES, type)) throw new Flaw('the line is of no known type');
  const field = misfit(SHAPES[type as Line['type']], values);
  if (field) throw new Flaw(`the field "${field}" of this ${type} is missing or malformed`);
  return values as unknown as Line;
}
