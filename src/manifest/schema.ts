import { BUILT_IN_ACTIONS } from '../model/actions';
import type { FormatName } from '../model/formats';
import * as KINDS from '../model/kinds';
import { DESCRIPTION } from '../model/kinds/kind';
import { RULE_NAMES } from '../review/checks/packs';
import { keySchemas, TAG_VALUE } from './field-schema';
import { BACKEND_SCHEMA, NODE_SCHEMA } from './hosts-schema';
import { KEEPABLE } from './imports';
import type { SectionName } from './sections';

type JsonType = 'string' | 'number' | 'integer' | 'boolean' | 'array' | 'object' | 'null';

/** The part of JSON Schema that the manifest's schema uses. */
export interface Schema {
  readonly type: JsonType | readonly JsonType[];
  readonly description?: string;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: Schema | false;
  readonly propertyNames?: Schema;
  readonly required?: readonly string[];
  readonly items?: Schema;
  readonly enum?: readonly (string | number)[];
  /** For an editor to offer. Like `enum`, they are read in any case. */
  readonly examples?: readonly string[];
  readonly format?: FormatName | 'zonedTime';
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly maxProperties?: number;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly multipleOf?: number;
  readonly if?: Schema;
  readonly then?: Schema;
}

function text(description: string, format?: Schema['format']): Schema {
  return { type: ['string', 'number'], description, format, maxLength: format ? undefined : DESCRIPTION.maxLength };
}

function list(description: string, format?: Schema['format']): Schema {
  return { type: 'array', description, items: { type: ['string', 'number'], format } };
}

function object(description: string, properties: Record<string, Schema>, required: string[] = []): Schema {
  return {
    type: required.length > 0 ? 'object' : ['object', 'null'],
    description,
    properties,
    required,
    additionalProperties: false,
  };
}

function map(description: string, values: Schema, format?: FormatName): Schema {
  return {
    type: ['object', 'null'],
    description,
    additionalProperties: values,
    propertyNames: format && { type: 'string', format },
  };
}

function window(description: string): Schema {
  return object(description, keySchemas(KINDS.ASSIGNMENT, 'window'), ['from', 'to']);
}

const EXISTING = {
  id: text('The OCID of one that exists already, under this name. It is then left as it is.', 'ocid'),
};

/** A blank one is an error: leaving it out selects more machines. */
function selectedTags(description: string): Schema {
  return { type: 'object', description, additionalProperties: TAG_VALUE };
}

const SELECT: Schema = {
  ...object("Further resources: those of the control's type for which everything here holds.", {
    compartment: { ...text('Resources in this compartment and below it; or `tenancy`.'), minLength: 1 },
    tags: selectedTags('Resources with all these free-form tags, ignoring case.'),
    definedTags: selectedTags('Resources with all these defined tags, by `NAMESPACE.KEY`.'),
    except: list('Resources to leave out.'),
  }),
  type: 'object',
};

/** Each entry has the regular keys of its kind, and beside them those that `src/intent` has code for. */
const ENTRIES: Record<SectionName, readonly [names: FormatName, entry: Schema]> = {
  compartments: [
    'name',
    object('Folders, which policies grant access to.', { ...keySchemas(KINDS.COMPARTMENT), ...EXISTING }),
  ],
  users: [
    'userName',
    object("People and programs on the customer's side.", {
      publicKeyFile: text('An RSA public key in PEM form to sign requests with, relative to the manifest.'),
      ...keySchemas(KINDS.USER),
      ...EXISTING,
    }),
  ],
  groups: [
    'name',
    object('Groups of users. `Administrators` exists already; an entry for it only adds members.', {
      members: list('Users.'),
      ...keySchemas(KINDS.GROUP),
      ...EXISTING,
    }),
  ],
  logGroups: ['displayName', object('Groups of logs.', keySchemas(KINDS.LOG_GROUP))],
  resources: [
    'displayName',
    object(
      'The machines that a vendor maintains.',
      {
        ...keySchemas(KINDS.RESOURCE),
        id: text('The OCID that the machine already has, here or in Oracle Cloud.', 'ocid'),
        maintenanceWindows: {
          type: 'array',
          description: 'When it is in maintenance.',
          items: window('A window.'),
          maxItems: 1000,
        },
      },
      ['type'],
    ),
  ],
  actions: [
    'actionName',
    object('Caged actions of your own, beside the built-in ones.', keySchemas(KINDS.CUSTOM_ACTION), ['resourceTypes']),
  ],
  controls: [
    'displayName',
    object(
      'Which actions operators may take unasked, and who approves the rest.',
      {
        ...keySchemas(KINDS.CONTROL),
        preApproved: {
          type: ['array', 'string'],
          description: 'The actions, built-in or from `actions`, that need no approval, or `all`. Default: `none`.',
          items: { type: 'string', examples: BUILT_IN_ACTIONS.map((action) => action.name) },
          if: { type: 'string' },
          then: { type: 'string', enum: ['all', 'none'] },
        },
        operators: {
          ...object('Which operators may have access. Default: any.', keySchemas(KINDS.CONTROL, 'operators')),
          type: 'object',
        },
        log: object("The control's log.", keySchemas(KINDS.LOG), ['group']),
      },
      ['resourceType'],
    ),
  ],
  assignments: [
    'displayName',
    object(
      "Which control governs which resources. Each resource's assignment lives in that resource's compartment.",
      {
        ...keySchemas(KINDS.ASSIGNMENT),
        resources: list('The resources. Required, unless there is `select`.'),
        select: SELECT,
        window: window('Limits the assignment to a span of time, during which it wins over the permanent one.'),
        writeStatements: {
          type: 'boolean',
          description: 'Whether it writes the IAM statements that its approvers and the service need. Default: true.',
        },
        syslog: object(
          'Forwards audit logs over TLS. Only on a permanent assignment.',
          {
            ...keySchemas(KINDS.ASSIGNMENT, 'syslog'),
            caFile: text(
              "The CA that signed its certificate, in PEM form, relative to the manifest. Default: the system's roots.",
            ),
          },
          ['host'],
        ),
      },
      ['control'],
    ),
  ],
  policies: [
    'name',
    object('IAM statements beyond those that assignments write for themselves.', keySchemas(KINDS.POLICY), [
      'statements',
    ]),
  ],
  nodes: ['name', NODE_SCHEMA],
};

export const MOVE_SCHEMA: Schema = object(
  'Entries that were renamed or handed to another stack. Their objects keep their OCIDs, nodes and records.',
  {
    from: text('The entry as it was called, as in `resources.db-1`; or `stacks.NAME` for all that a stack had.'),
    to: text('The entry as it is called now. For one that only changed files, the same as `from`.'),
    stack: text('The stack that had it. Default: this one, or any other of the folder.'),
  },
  ['from', 'to'],
);

export const CHECKS_SCHEMA: Schema = object('Settings for the checks that `opctl check` runs.', {
  regulated: list('Compartments that the stricter checks apply to, with all below them; or `tenancy`.'),
  suppress: {
    type: 'array',
    description: 'Findings that are accepted. Every review lists them.',
    items: object(
      'One suppression.',
      {
        rule: { type: 'string', enum: RULE_NAMES, description: 'The rule.' },
        for: { ...list('The names of what the findings are about. Default: all findings of the rule.'), minItems: 1 },
        reason: { ...text('Why they are accepted.'), minLength: 1 },
      },
      ['rule', 'reason'],
    ),
  },
});

export const IMPORT_SCHEMA: Schema = object(
  'Objects that exist already, by Terraform address. Each becomes an `import` block; `opctl import` writes them.',
  {
    id: text('Its OCID.'),
    keep: {
      type: 'array',
      description: 'Attributes that a manifest cannot state, and that stay as they are.',
      items: { type: 'string', enum: Object.keys(KEEPABLE) },
    },
  },
  ['id'],
);

export const MANIFEST_SCHEMA: Schema = object(
  "A fleet's operator access policy.",
  {
    version: { type: 'integer', enum: [1], description: 'The version of this format.' },
    stack: { ...text("The stack's name. Default: in a folder the file's name, and otherwise `access`."), minLength: 1 },
    ...Object.fromEntries(
      Object.entries(ENTRIES).map(([name, [names, entry]]) => [name, map(entry.description ?? '', entry, names)]),
    ),
    backend: BACKEND_SCHEMA,
    checks: CHECKS_SCHEMA,
    moved: { type: 'array', description: MOVE_SCHEMA.description, items: MOVE_SCHEMA },
    imports: map(IMPORT_SCHEMA.description ?? '', IMPORT_SCHEMA),
  },
  ['version'],
);
