import type { Access } from '../../../src/backend/collections/collection';
import { endpoint } from '../../../src/backend/collections/operations';
import { selectFields } from '../../../src/model/fields';
import * as declarable from '../../../src/model/kinds';
import { ACCESS_REQUEST } from '../../../src/model/kinds/access-request';
import { type Kind, parentField } from '../../../src/model/kinds/kind';
import { OPERATOR } from '../../../src/model/kinds/operator';
import { JOB } from '../../../src/model/stacks/job';
import { STACK } from '../../../src/model/stacks/stack';
import { TERRAFORM_STATE } from '../../../src/model/stacks/state';
import { pascalCase } from '../../../src/model/text';
import { arrayOf, fieldsSchema, type JsonSchema, objectOf, ref, TEXT } from '../json-schema';
import { type Contract, type Contracts, oneOf, paged, sorting, WORK_REQUEST, wrapped } from './contract';

const KINDS: readonly Kind[] = [...Object.values(declarable), ACCESS_REQUEST, OPERATOR, STACK, JOB, TERRAFORM_STATE];

/** Terraform has one name for a custom action and for Oracle's view of any action. */
const schemaName = (kind: Kind): string => (kind === declarable.CUSTOM_ACTION ? 'CustomAction' : pascalCase(kind.name));

function schemasOf(kind: Kind): [string, JsonSchema][] {
  const { fields, description, move } = kind;
  const name = schemaName(kind);
  const sent = selectFields(fields, (_, field) => field !== parentField(kind));
  const changed = selectFields(sent, (_, field) => field !== move?.field);
  return [
    [name, { ...fieldsSchema(fields, 'whole'), description }],
    [`${name}Summary`, fieldsSchema(fields, 'summary')],
    [`Create${name}Details`, fieldsSchema(sent, 'input')],
    [`Update${name}Details`, fieldsSchema(changed, 'changes')],
  ];
}

export const KIND_SCHEMAS: Readonly<Record<string, JsonSchema>> = Object.fromEntries(KINDS.flatMap(schemasOf));

export function wholeOf(kind: Kind): Contract {
  return { reply: ref(schemaName(kind)), headers: ['etag'] };
}

export function summaryOf(kind: Kind): JsonSchema {
  return ref(`${schemaName(kind)}${Object.values(kind.fields).some(({ detail }) => detail) ? 'Summary' : ''}`);
}

export function listOf(kind: Kind): Contract {
  const { service, filters, fields } = kind;
  const filtering = Object.entries(filters).map(([parameter, field]) => {
    const values = fields[field]?.values;
    return [parameter, values ? oneOf(values) : TEXT] as const;
  });
  const list = service.wrapsLists ? wrapped(summaryOf(kind)) : arrayOf(summaryOf(kind));
  return paged(list, { ...Object.fromEntries(filtering), ...sorting(service.sortKeys) });
}

function standardContracts(kind: Kind): Record<Access, Contract> {
  const name = schemaName(kind);
  const list = listOf(kind);
  const inCompartment = { query: { compartmentId: TEXT, ...list.query }, requiredQuery: ['compartmentId'] };
  const [saved, done] = kind.service.usesWorkRequests ? [WORK_REQUEST, WORK_REQUEST] : [wholeOf(kind), { status: 204 }];
  return {
    list: parentField(kind) ? list : { ...list, ...inCompartment },
    get: wholeOf(kind),
    create: { ...saved, body: ref(`Create${name}Details`) },
    update: { ...saved, body: ref(`Update${name}Details`) },
    delete: done,
    move: { ...done, body: objectOf({ [kind.move?.parameter ?? '']: TEXT }) },
  };
}

/** The standard routes that each kind could have. The route table says which of them exist. */
export const KIND_CONTRACTS: Contracts = Object.fromEntries(
  KINDS.flatMap((kind) =>
    Object.keys(standardContracts(kind)).flatMap((access) => Object.entries(standard(kind, access as Access))),
  ),
);

/** A standard route, with what is different about it. A `query` is added to the standard one. */
export function standard(kind: Kind, access: Access, differences: Contract = {}): Contracts {
  const { method, path } = endpoint({ kind }, access);
  const usual = standardContracts(kind)[access];
  return { [`${method} ${path}`]: { ...usual, ...differences, query: { ...usual.query, ...differences.query } } };
}
