import { MANIFEST_SCHEMA } from '../../src/manifest/schema';
import { createProvider } from '../../src/provider/resources/provider';
import { bindingFiles } from './bindings';
import { compactJson } from './compact-json';
import { openApiDocument } from './openapi/document';
import { actionsPage, manifestPage, permissionsPage, providerPage } from './reference';

/** Everything that is derived from the model, by its path in the repository. A test fails if one is stale. */
export function generatedFiles(): Record<string, string> {
  const provider = createProvider();
  const schema = { $schema: 'http://json-schema.org/draft-07/schema#', title: 'opctl manifest', ...MANIFEST_SCHEMA };
  // Our formats mean nothing to an editor, and a strict validator would refuse the schema for them.
  const withoutFormats = (key: string, value: unknown): unknown => (key === 'format' ? undefined : value);
  return {
    ...bindingFiles(provider, 'constructs/bindings/generated'),
    'schema/manifest.schema.json': `${JSON.stringify(schema, withoutFormats, 2)}\n`,
    'schema/openapi.json': `${compactJson(openApiDocument())}\n`,
    'docs/reference/provider.md': providerPage(provider),
    'docs/reference/manifest.md': manifestPage(),
    'docs/reference/actions.md': actionsPage(),
    'docs/reference/permissions.md': permissionsPage(),
  };
}
