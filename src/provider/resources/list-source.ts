import { collectionPath } from '../../client/paths';
import { ACCESS_SERVICE, IDENTITY_SERVICE } from '../../model/api';
import { messageOf, type Problem } from '../../model/errors';
import { type Field, type Fields, selectFields, type Values } from '../../model/fields';
import { COMPARTMENT, EVENTS_RULE, LOG, LOG_GROUP, MEMBERSHIP } from '../../model/kinds';
import { ACCESS_REQUEST } from '../../model/kinds/access-request';
import { attributeOf, type Kind, parentField } from '../../model/kinds/kind';
import { readValues } from '../../model/read-values';
import { notOneOf } from '../../model/text';
import type { DataSourceType } from '../protocol/provider';
import type { Block } from '../protocol/schema';
import type { State, Value } from '../protocol/values';
import { toApi, toState } from './convert';
import { asFailure, refuseInvalid } from './failures';
import { blockOf, computedFields, namedFields } from './schema';
import type { Session } from './session';

const FILTER = {
  type: 'objects',
  mode: 'optional',
  description: 'Keeps the items that pass. Every block must pass, each with any of its values.',
  fields: {
    name: { type: 'string', mode: 'required', description: 'An attribute of the items, or `freeform_tags.KEY`.' },
    values: { type: 'strings', mode: 'required', description: 'What it may be, in the same case.' },
    regex: { type: 'boolean', mode: 'optional', description: 'Whether the values are unanchored regular expressions.' },
  },
} as const satisfies Field;

const SUBTREE: Field = {
  type: 'boolean',
  mode: 'optional',
  description: 'Whether to look in all compartments below too.',
};
const TEXT = { type: 'string', mode: 'optional' } as const;

const FURTHER_PARAMETERS = new Map<Kind, Fields>([
  [
    COMPARTMENT,
    {
      compartmentIdInSubtree: SUBTREE,
      accessLevel: { ...TEXT, values: ['ANY', 'ACCESSIBLE'], description: 'Which to list.' },
    },
  ],
  [
    ACCESS_REQUEST,
    {
      compartmentIdInSubtree: SUBTREE,
      timeStart: { ...TEXT, format: 'time', description: 'Only those raised from this time on.' },
      timeEnd: { ...TEXT, format: 'time', description: 'Only those raised up to this time.' },
      numDays: { type: 'integer', mode: 'optional', description: 'Only those raised in the last so many days.' },
    },
  ],
  [LOG_GROUP, { isCompartmentIdInSubtree: SUBTREE }],
  [
    LOG,
    {
      sourceService: { ...TEXT, description: 'Only logs of this service.' },
      sourceResource: { ...TEXT, description: 'Only the log of this control.' },
    },
  ],
]);

const RESULT_NAMES = new Map<Kind, string>([
  [MEMBERSHIP, 'memberships'],
  [EVENTS_RULE, 'rules'],
]);

interface Filter {
  readonly name: string;
  readonly values: readonly string[];
  readonly regex: boolean;
}

function passes(item: State, { name, values, regex }: Filter): boolean {
  const [attribute = '', ...key] = name.split('.');
  const found: Value | undefined =
    key.length > 0 ? (item[attribute] as State | null)?.[key.join('.')] : item[attribute];
  const texts = [found ?? []].flat().map(String);
  return values.some((value) => texts.some((text) => (regex ? new RegExp(value).test(text) : text === value)));
}

/** The data source for all pages of a list, shaped like that of Oracle's provider. */
export class ListSource implements DataSourceType {
  private readonly itemFields: Fields;
  private readonly fields: Fields;
  private readonly resultName: string;

  constructor(
    private readonly kind: Kind,
    private readonly session: Session,
  ) {
    this.itemFields = computedFields(selectFields(kind.fields, (field) => !field.detail));
    const items: Field = {
      type: 'objects',
      mode: 'computed',
      description: 'What was found, without the details that take `read`.',
      fields: this.itemFields,
    };
    const isCollection = kind.service === ACCESS_SERVICE;
    const plural = RESULT_NAMES.get(kind) ?? kind.plural;
    this.resultName = isCollection ? `${kind.name}_collection` : plural;
    this.fields = {
      ...this.parameters(),
      filter: FILTER,
      id: { type: 'string', mode: 'computed', description: 'The path of the list.' },
      [this.resultName]: isCollection
        ? { ...items, description: 'One element, which holds the `items`.', fields: { items } }
        : items,
    };
  }

  get schema(): Block {
    return blockOf(`Lists ${this.kind.plural.replaceAll('_', ' ')}.`, this.fields);
  }

  validate(config: State): void {
    const { values, problems } = readValues(this.fields, toApi(this.fields, config));
    const filters = Array.isArray(values.filter) ? (values.filter as Partial<Filter>[]) : [];
    refuseInvalid(this.fields, [
      ...problems,
      ...filters.flatMap((filter, index) => this.filterProblems(filter, index)),
    ]);
  }

  async read(config: State): Promise<State> {
    try {
      const { filter, ...parameters } = toApi(this.fields, config);
      const given = Object.entries(parameters).flatMap(([name, value]) =>
        value === null || value === '' ? [] : [[name, String(value)]],
      );
      const path = collectionPath(this.kind, parameters);
      const listed: Values[] = await this.session.client.list(path, {
        compartmentId: this.session.client.profile.tenancy,
        ...Object.fromEntries(given),
      });
      const items = listed
        .map((object) => toState(this.itemFields, object))
        .filter((item) => (filter as Filter[]).every((each) => passes(item, each)));
      return { ...config, id: path, [this.resultName]: this.kind.service === ACCESS_SERVICE ? [{ items }] : items };
    } catch (error) {
      throw asFailure(error, `Cannot list ${this.kind.plural.replaceAll('_', ' ')}`, this.fields);
    }
  }

  private parameters(): Fields {
    const parent = parentField(this.kind);
    const mayDefault = !parent && this.kind.service === IDENTITY_SERVICE;
    const place: Field = {
      type: 'string',
      mode: mayDefault ? 'optional' : 'required',
      format: 'ocid',
      description: `Where to look.${mayDefault ? ' Default: the tenancy.' : ''}`,
    };
    const filters = Object.entries(this.kind.filters).map(([parameter, name]): [string, Field] => [
      parameter,
      {
        ...TEXT,
        attribute: parameter === 'lifecycleState' ? 'state' : undefined,
        description: `Only those with this \`${attributeOf(name, this.kind.fields[name])}\`.`,
      },
    ]);
    return { [parent ?? 'compartmentId']: place, ...Object.fromEntries(filters), ...FURTHER_PARAMETERS.get(this.kind) };
  }

  /** A filter that can never match would quietly select nothing, so it is an error. */
  private filterProblems({ name, values, regex }: Partial<Filter>, index: number): Problem[] {
    const problems: Problem[] = [];
    const attributes = namedFields(this.itemFields).map(({ attribute }) => attribute);
    if (typeof name === 'string' && !attributes.includes(name.split('.')[0] ?? '')) {
      problems.push({ path: ['filter', index, 'name'], message: notOneOf(name, attributes) });
    }
    try {
      if (regex === true && Array.isArray(values))
        values.forEach((value) => typeof value === 'string' && new RegExp(value));
    } catch (error) {
      problems.push({ path: ['filter', index, 'values'], message: messageOf(error) });
    }
    return problems;
  }
}
