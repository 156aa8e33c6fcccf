import { isValues } from '../fields';
import type { AuditRecord, Happening, Link } from './records';

type Test = (value: unknown) => boolean;
type Shape<T> = Readonly<Record<Exclude<keyof T, 'kind'>, Test>>;

const matches =
  (pattern: RegExp): Test =>
  (value) =>
    typeof value === 'string' && pattern.test(value);
const optional =
  (test: Test): Test =>
  (value) =>
    value === undefined || test(value);
const text: Test = (value) => typeof value === 'string' && value.length <= 10_000 && value.isWellFormed();
const count: Test = (value) => Number.isSafeInteger(value) && Number(value) >= 0;
const base64 = matches(/^[\w+/]*={0,2}$/);
const bytes: Test = (value) =>
  typeof value === 'string' ? value.isWellFormed() : isValues(value) && base64(value.base64);
const words: Test = (value) => Array.isArray(value) && value.every(bytes);
const instant = matches(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/);

const LINK: Shape<Link> = {
  chain: matches(/^[0-9a-f]{32}$/),
  position: (value) => count(value) && Number(value) < 2 ** 31,
  previous: matches(/^([0-9a-f]{64})?$/),
  time: (value) => instant(value) && !Number.isNaN(Date.parse(String(value))),
};
const FROM_KERNEL = { serial: optional(count), session: count, pid: count };
const id = matches(/^[\w.-]{1,255}$/);

const SHAPES: { readonly [Kind in Happening['kind']]: Shape<Happening & { kind: Kind }> } = {
  open: {
    ...{ format: (value) => value === 1, nodeId: id, nodeName: text, hostname: text, layer: id },
    ...{ accessRequestId: id, operatorId: id, account: id, uid: count },
  },
  login: FROM_KERNEL,
  logout: FROM_KERNEL,
  command: {
    ...{ ...FROM_KERNEL, parent: count, user: text, effectiveUser: text, terminal: optional(text) },
    ...{ folder: bytes, file: bytes, program: bytes, arguments: words, error: optional(id) },
  },
  privileged: { folder: bytes, arguments: words, refusal: optional(text) },
  transfer: {
    ...{ session: count, protocol: matches(/^(scp|rsync|sftp)$/), direction: optional(matches(/^(in|out)$/)) },
    ...{ paths: words, refusal: optional(text) },
  },
  stream: {
    ...{ stream: count, session: count },
    terminal: optional((value) => isValues(value) && count(value.columns) && count(value.rows)),
  },
  input: { stream: count, data: optional(bytes) },
  output: { stream: count, data: bytes },
  gap: { why: text },
  seal: { why: text },
};

const TESTS = new Map(
  Object.entries(SHAPES).map(([kind, shape]) => [kind, Object.entries<Test>({ ...LINK, ...shape })]),
);

/** Why a value is no record, if it is none. Fields that a later release adds are let through. */
export function shapeProblem(value: unknown): string | undefined {
  if (!isValues(value)) return 'it is not an object';
  const tests = TESTS.get(value.kind as AuditRecord['kind']);
  if (!tests) return 'its kind is unknown';
  const name = tests.find(([field, test]) => !test(value[field]))?.[0];
  return name && `its field "${name}" is missing or malformed`;
}
