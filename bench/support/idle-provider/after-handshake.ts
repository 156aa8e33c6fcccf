import { newOcid } from '../../../src/model/ocid';
import { answerFor } from '../../../src/provider/protocol/answer';
import type { ResourceType } from '../../../src/provider/protocol/provider';
import { createProvider } from '../../../src/provider/resources/provider';

function refuse(): never {
  throw new Error('This provider only creates.');
}

/** Checks nothing and calls no backend. What it creates is as large as the real thing. */
function idle(real: ResourceType): ResourceType {
  return {
    version: real.version,
    get schema() {
      return real.schema;
    },
    validate: () => undefined,
    read: async (current) => current,
    plan: (config, prior, memo) => (prior ? { state: prior, requiresReplace: [] } : real.plan(config, prior, memo)),
    create: async (planned) => ({
      state: { ...planned, id: newOcid('linuxhost'), state: 'ACTIVE', time_created: new Date().toISOString() },
      memo: { tenancy: String(planned.compartment_id) },
    }),
    update: refuse,
    delete: refuse,
    import: refuse,
  };
}

const provider = createProvider();
const resources = Object.entries(provider.resources).map(([name, real]) => [name, idle(real)] as const);

export const answer = answerFor({ ...provider, resources: Object.fromEntries(resources), close: undefined });
