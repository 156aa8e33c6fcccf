import { readFileSync } from 'node:fs';
import { packageFile } from '../../constructs/package-files';
import { program } from '../../src/cli/main';
import { MANIFEST_SCHEMA } from '../../src/manifest/schema';
import { createProvider } from '../../src/provider/resources/provider';
import { commandFacts } from './command-facts';
import { exportFacts } from './export-facts';
import { type Fact, fact } from './facts';
import { providerFacts } from './provider-facts';
import { type OpenApi, routeFacts } from './route-facts';
import { schemaFact } from './schema-facts';

export const SNAPSHOT_FILE = packageFile('test', 'compatibility', 'public-api.txt');

/** All that users can depend on, as it is now. The routes are those that `npm run generate` last wrote. */
export function publicApi(): Fact[] {
  return [
    fact('exports', exportFacts(packageFile('constructs', 'index.ts'))),
    fact('opctl', commandFacts(program)),
    fact('routes', routeFacts(JSON.parse(readFileSync(packageFile('schema', 'openapi.json'), 'utf8')) as OpenApi)),
    fact('provider', providerFacts(createProvider())),
    schemaFact('manifest', MANIFEST_SCHEMA, 'optional'),
  ];
}
