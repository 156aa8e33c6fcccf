import { randomUUID } from 'node:crypto';
import { answerFor } from '../../src/provider/protocol/answer';
import { serve } from '../../src/provider/protocol/serve';
import { UNKNOWN } from '../../src/provider/protocol/values';
import { OCI_LOOKUP, OCI_PROVIDER, OCI_RESOURCES } from './oci-schema';

// A provider with the schema of Oracle's, which calls nothing. Like Oracle's, it keeps what a configuration leaves out.
const computed = (type) => ({ type, description: '', computed: true });
const plus = (block, attributes) => ({ ...block, attributes: { ...block.attributes, ...attributes } });
const newId = (type) => `ocid1.${type.split('_').at(-1)}.oc1..${randomUUID().replaceAll('-', '')}`;

const unsetOf = (schema, name) => (schema.attributes[name] ? UNKNOWN : null);
const settled = (planned) =>
  Object.fromEntries(Object.entries(planned).map(([name, value]) => [name, value === UNKNOWN ? null : value]));

const resource = (type, schema) => ({
  schema: plus(schema, { id: computed('string') }),
  version: 0,
  validate: () => undefined,
  plan(config, prior) {
    const state = Object.fromEntries(
      Object.entries(config).map(([name, value]) => [name, value ?? (prior ? prior[name] : unsetOf(schema, name))]),
    );
    const requiresReplace = prior ? schema.replacing.filter((name) => state[name] !== prior[name]) : [];
    return { state: { ...state, id: prior?.id ?? UNKNOWN }, requiresReplace };
  },
  create: async (planned) => ({ state: { ...settled(planned), id: newId(type) }, memo: {} }),
  read: async (current) => current,
  update: async (_, state) => ({ state, memo: {} }),
  delete: async () => undefined,
});

const lookup = (plural) => ({
  schema: plus(OCI_LOOKUP, { [plural]: computed(['list', ['object', { id: 'string', name: 'string' }]]) }),
  validate: () => undefined,
  read: async (config) => ({
    ...config,
    [plural]: [{ id: `ocid1.${plural.slice(0, -1)}.oc1..found`, name: config.name }],
  }),
});

const provider = {
  schema: OCI_PROVIDER,
  resources: Object.fromEntries(Object.entries(OCI_RESOURCES).map(([type, schema]) => [type, resource(type, schema)])),
  dataSources: { oci_identity_groups: lookup('groups'), oci_identity_users: lookup('users') },
  configure: () => undefined,
  stop: () => undefined,
};
void serve(async () => answerFor(provider));
