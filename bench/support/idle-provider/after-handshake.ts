import { answerFor } from '../../../src/provider/protocol/answer';
import type { ResourceType } from '../../../src/provider/protocol/provider';
import { createProvider } from '../../../src/provider/resources/provider';

function refuse(): never {
  throw new Error('This provider only plans.');
}

/** Checks nothing, reads nothing, and plans no change. */
function idle(real: ResourceType): ResourceType {
  return {
    version: real.version,
    get schema() {
      return real.schema;
    },
    validate: () => undefined,
    read: async (current) => current,
    plan: (_, prior) => ({ state: prior ?? refuse(), requiresReplace: [] }),
    create: refuse,
    update: refuse,
    delete: refuse,
    import: refuse,
  };
}

const provider = createProvider();
const resources = Object.entries(provider.resources).map(([name, real]) => [name, idle(real)] as const);

export const answer = answerFor({ ...provider, resources: Object.fromEntries(resources) });
