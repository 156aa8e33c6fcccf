import { BUILT_IN_ACTIONS } from '../model/actions';
import type { Field } from '../model/fields';
import type { FormatName } from '../model/formats';
import { ASSIGNMENT, CONTROL, LOG, POLICY } from '../model/kinds';
import { DESCRIPTION } from '../model/kinds/kind';
import { RESOURCE_TYPE_NAMES } from '../model/resource-types';
import { RULE_NAMES } from '../review/checks/packs';
import { ACTION_PROPERTIES } from './action-schema';
import { BACKEND_SCHEMA, NODE_SCHEMA } from './hosts-schema';
import { KEEPABLE } from './imports';
import type { Sections } from './types';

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

/** We read every scalar here as the text that was typed, but an editor sees `2024` as a number. */
function text(description: string, format?: Schema['format']): Schema {
  return { type: ['string', 'number'], description, format, maxLength: format ? undefined : DESCRIPTION.maxLength };
}

function list(description: string, format?: Schema['format']): Schema {
  return { type: 'array', description, items: { type: ['string', 'number'], format } };
}

function shortList(description: string, format?: Schema['format']): Schema {
  return { ...list(description, format), maxItems: 1000 };
}

/** A list whose absence permits everything, so that an empty one would do the opposite of what it seems to. */
function permitted(description: string): Schema {
  return { ...shortList(description, 'attribute'), minItems: 1 };
}

function integer({ minimum, maximum, multipleOf }: Field, description: string): Schema {
  return { type: 'integer', description, minimum, maximum, multipleOf };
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
  const bounds = {
    from: text('The start, included: a time with a zone, as in `2031-05-09T18:30:00Z`.', 'zonedTime'),
    to: text('The end, excluded.', 'zonedTime'),
  };
  return object(description, bounds, ['from', 'to']);
}

const TAG_VALUE: Schema = { type: ['string', 'number', 'boolean'] };
const TAGGED = {
  tags: map('Free-form tags.', TAG_VALUE),
  definedTags: map('Tags named `NAMESPACE.KEY`, which policies can test.', TAG_VALUE),
};
const DESCRIBED = { description: text('What it is for.'), ...TAGGED };
const PLACED = { compartment: text('Its compartment. Default: the tenancy.'), ...DESCRIBED };
const EXISTING = {
  id: text('The OCID of one that exists already, under this name. It is then left as it is.', 'ocid'),
};
const RESOURCE_TYPE: Schema = { type: 'string', enum: RESOURCE_TYPE_NAMES, description: 'The type of machine.' };

function ownName(format: FormatName): Record<string, Schema> {
  return { name: text("Its name, if not the entry's, for two of one name in different compartments.", format) };
}

const ENTRIES: Record<keyof Sections, readonly [names: FormatName, entry: Schema]> = {
  compartments: [
    'name',
    object('Folders, which policies grant access to.', {
      parent: text('Default: the tenancy.'),
      ...ownName('name'),
      ...EXISTING,
      ...DESCRIBED,
    }),
  ],
  users: [
    'userName',
    object("People and programs on the customer's side.", {
      email: text('An email address.', 'email'),
      publicKeyFile: text('An RSA public key in PEM form to sign requests with, relative to the manifest.'),
      ...EXISTING,
      ...DESCRIBED,
    }),
  ],
  groups: [
    'name',
    object('Groups of users. `Administrators` exists already; an entry for it only adds members.', {
      members: list('Users.'),
      ...EXISTING,
      ...DESCRIBED,
    }),
  ],
  logGroups: ['displayName', object('Groups of logs.', { ...ownName('displayName'), ...PLACED })],
  resources: [
    'displayName',
    object(
      'The machines that a vendor maintains.',
      {
        type: RESOURCE_TYPE,
        id: text('The OCID that the machine already has, here or in Oracle Cloud.', 'ocid'),
        maintenanceWindows: {
          type: 'array',
          description: 'When it is in maintenance.',
          items: window('A window.'),
          maxItems: 1000,
        },
        containerDatabases: shortList('The container databases of an autonomous VM cluster.', 'name'),
        ...ownName('displayName'),
        ...PLACED,
      },
      ['type'],
    ),
  ],
  actions: [
    'actionName',
    object('Caged actions of your own, beside the built-in ones.', { ...ACTION_PROPERTIES, ...DESCRIBED }, [
      'resourceTypes',
    ]),
  ],
  controls: [
    'displayName',
    object(
      'Which actions operators may take unasked, and who approves the rest.',
      {
        resourceType: RESOURCE_TYPE,
        preApproved: {
          type: ['array', 'string'],
          description: 'The actions, built-in or from `actions`, that need no approval, or `all`. Default: `none`.',
          items: { type: 'string', examples: BUILT_IN_ACTIONS.map((action) => action.name) },
          if: { type: 'string' },
          then: { type: 'string', enum: ['all', 'none'] },
        },
        approverGroups: shortList('Groups that may approve, or `[use_iam_policy]` for anyone whom IAM allows to.'),
        approvers: shortList('Further users who may approve.'),
        approvals: integer(CONTROL.fields.numberOfApprovers, 'How many different people must approve. Default: 1.'),
        recordOutput: { type: 'boolean', description: 'Whether what operators see is recorded too.' },
        maxDuration: {
          ...text('The longest access, extensions included, as in `8h`. Default: `30d`.', 'duration'),
          minLength: 1,
        },
        operators: {
          ...object('Which operators may have access. Default: any.', {
            nationalities: permitted('Each nationality of the operator must be one of these.'),
            locations: permitted('The operator must work from one of these places.'),
          }),
          type: 'object',
        },
        message: text('A message for operators who ask for access.'),
        notify: shortList('Email addresses to notify.', 'email'),
        log: object(
          "The control's log.",
          {
            group: text('Its log group.'),
            retentionDays: integer(LOG.fields.retentionDuration, 'How long records are kept. Default: 30.'),
          },
          ['group'],
        ),
        name: text(
          "The control's name, if not the entry's. Each type's default control needs the same one.",
          'displayName',
        ),
        ...PLACED,
      },
      ['resourceType'],
    ),
  ],
  assignments: [
    'displayName',
    object(
      "Which control governs which resources. Each resource's assignment lives in that resource's compartment.",
      {
        control: text('The control.'),
        resources: list('The resources.'),
        window: window('Limits the assignment to a span of time, during which it wins over the permanent one.'),
        comment: text('Why the control is assigned.'),
        autoApproveDuringMaintenance: {
          type: 'boolean',
          description: 'Whether requests need no approval during maintenance windows.',
        },
        writeStatements: {
          type: 'boolean',
          description: 'Whether it writes the IAM statements that its approvers and the service need. Default: true.',
        },
        syslog: object(
          'Forwards audit logs over TLS. Only on a permanent assignment.',
          {
            host: text("The server's name or IP address.", 'host'),
            port: integer(ASSIGNMENT.fields.remoteSyslogServerPort, 'Its port. Default: 6514.'),
            caFile: text(
              "The CA that signed its certificate, in PEM form, relative to the manifest. Default: the system's roots.",
            ),
            hypervisorLogs: { type: 'boolean', description: 'Whether hypervisor logs are forwarded too.' },
            framing: {
              type: 'string',
              enum: ['octet-counting', 'newline'],
              description: 'How one message is told from the next. Default: octet-counting.',
            },
          },
          ['host'],
        ),
        ...TAGGED,
      },
      ['control', 'resources'],
    ),
  ],
  policies: [
    'name',
    object(
      'IAM statements beyond those that assignments write for themselves.',
      {
        statements: {
          ...list("Statements in Oracle's policy language.", 'statement'),
          minItems: 1,
          maxItems: POLICY.fields.statements.maxItems,
        },
        ...PLACED,
      },
      ['statements'],
    ),
  ],
  nodes: ['name', NODE_SCHEMA],
};

export const SECTION_NAMES = Object.keys(ENTRIES) as (keyof Sections)[];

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
    ...Object.fromEntries(
      Object.entries(ENTRIES).map(([name, [names, entry]]) => [name, map(entry.description ?? '', entry, names)]),
    ),
    backend: BACKEND_SCHEMA,
    checks: CHECKS_SCHEMA,
    imports: map(IMPORT_SCHEMA.description ?? '', IMPORT_SCHEMA),
  },
  ['version'],
);
