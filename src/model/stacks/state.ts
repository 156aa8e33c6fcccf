import { OPCTL_SERVICE } from '../api';
import { UserError } from '../errors';
import { isValues, type Values } from '../fields';
import { parseJsonObject } from '../json';
import { COMPARTMENT_ID, ID, type Kind, SIMPLE_STATE, TIME_CREATED } from '../kinds/kind';

export const LARGEST_STATE = 64 * 2 ** 20;

/** Terraform's own methods, LOCK and UNLOCK, are not ones that every proxy passes on. */
export const HTTP_BACKEND_METHODS = { update_method: 'POST', lock_method: 'POST', unlock_method: 'DELETE' } as const;
export const HTTP_BACKEND_PATH = `${OPCTL_SERVICE.basePath}/httpBackend`;

export interface StatePlace {
  readonly compartmentId: string;
  readonly name: string;
}

export interface StateLock {
  /** Terraform's id for it. */
  readonly id: string;
  readonly userId: string;
  readonly userName: string;
  /** What Terraform says of itself: its command, and `USER@HOST`. */
  readonly operation: string;
  readonly who: string;
  /** Which run of `opctl` holds it, so that the next one on that machine can end the lock of one that was killed. */
  readonly runId?: string;
  readonly timeCreated: string;
  /** When its holder's ticket runs out, so that it could not write anyway. */
  readonly timeExpires: string;
}

export interface StateFacts {
  readonly lineage: string;
  readonly serial: number;
  /** How many objects it manages. */
  readonly resourceCount: number;
}

export interface StateVersion extends StateFacts {
  readonly version: number;
  readonly sizeInBytes: number;
  readonly createdBy: string;
  readonly createdByName: string;
  readonly jobId?: string;
  readonly timeCreated: string;
}

export interface SharedStateView extends StatePlace {
  readonly id: string;
  readonly delegatedFrom?: string;
  readonly lock?: StateLock;
  readonly latest?: StateVersion;
}

export const TERRAFORM_STATE = {
  name: 'terraform_state',
  plural: 'terraform_states',
  description: "A state that Terraform's http backend keeps here.",
  service: OPCTL_SERVICE,
  path: '/terraformStates',
  filters: { name: 'name' },
  fields: {
    name: { type: 'string', mode: 'required', format: 'name', description: 'Unique in its compartment.' },
    compartmentId: COMPARTMENT_ID,
    id: ID,
    lifecycleState: SIMPLE_STATE,
    timeCreated: TIME_CREATED,
    delegatedFrom: {
      type: 'string',
      mode: 'computed',
      description: 'The compartment in which it was made, and is still found, if it has been delegated to another.',
    },
    lock: { type: 'object', mode: 'computed', description: 'Who is working on it.' },
    latest: { type: 'object', mode: 'computed', description: 'Its newest version.' },
  },
} as const satisfies Kind;

export interface Instance {
  readonly address: string;
  readonly type: string;
  readonly name: string;
  readonly attributes: Values;
}

function objectsIn(list: unknown): Values[] {
  return Array.isArray(list) ? list.filter(isValues) : [];
}

/** The objects that a state file manages, without its data sources. */
export function instancesIn(state: Values): Instance[] {
  return objectsIn(state.resources)
    .filter(({ mode }) => mode === 'managed')
    .flatMap(({ module, type, name, instances }) =>
      objectsIn(instances).map(({ index_key: key, attributes }) => ({
        address: [module, type, name].filter(Boolean).join('.') + (key === undefined ? '' : `[${JSON.stringify(key)}]`),
        type: String(type),
        name: String(name),
        attributes: isValues(attributes) ? attributes : {},
      })),
    );
}

/** A state of a new lineage that manages nothing. */
export function emptyState(): string {
  return JSON.stringify({ version: 4, serial: 1, lineage: crypto.randomUUID(), outputs: {}, resources: [] }, null, 2);
}

/** Nothing, unless the text is a whole state file. */
export function stateFactsOf(text: string): StateFacts | undefined {
  const state = parseJsonObject(text) ?? {};
  const { version, lineage, serial } = state;
  const isState =
    version === 4 && typeof lineage === 'string' && /^[\w-]{1,100}$/.test(lineage) && Number.isSafeInteger(serial);
  return isState ? { lineage, serial: Number(serial), resourceCount: instancesIn(state).length } : undefined;
}

export function readStateFacts(text: string, what: string): StateFacts {
  const facts = stateFactsOf(text);
  if (!facts) throw new UserError(`${what} is not a Terraform state: JSON of version 4, with a lineage and a serial`);
  return facts;
}

/** Edits the text where it can, since JavaScript would round large numbers. */
export function withSerial(text: string, serial: number): string {
  const edited = text.replace(/("serial"\s*:\s*)\d+/, `$1${serial}`);
  const isOwn = !text.slice(0, text.indexOf('"serial"')).trim().slice(1).includes('{');
  return isOwn && stateFactsOf(edited)?.serial === serial
    ? edited
    : JSON.stringify({ ...parseJsonObject(text), serial }, null, 2);
}
