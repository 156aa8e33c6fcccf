import { packageFile } from '../../../constructs/package-files';
import type { Route } from '../../../src/backend/http/route';
import { ROUTES } from '../../../src/backend/routes';
import { VERSION } from '../../../src/model/release';
import { DEFAULT_LISTEN } from '../../../src/model/settings';
import { HTTP_BACKEND_PATH } from '../../../src/model/stacks/state';
import { type JsonSchema, ref, TEXT } from '../json-schema';
import { ModuleTypes } from '../type-schemas';
import type { Contract } from './contract';
import { CONTRACTS } from './contracts';
import { KIND_SCHEMAS } from './kinds';

const SERVICES: Readonly<Record<string, string>> = {
  '20200630': 'Operator Access Control',
  '20160918': 'Identity',
  '20200531': 'Logging',
  '20190909': 'Log search',
  '20190901': 'Audit',
  '20181201': 'Notifications and events',
  '20180917': 'Resource Manager',
  opctl: 'Additions',
};

const HEADERS = {
  etag: 'For `if-match`.',
  'opc-next-page': 'The next `page`, while there is more.',
  'opc-work-request-id': 'What to follow.',
  'opctl-report-status': '`AVAILABLE`, `NOTAVAILABLE` or `EXPIRED`.',
  'opctl-absent': '`true` on a 404 if the object is gone and the caller could have read it.',
  'retry-after': 'On a 429, the seconds to wait.',
};

const REQUEST_HEADERS = {
  'if-match': 'Where the object has an etag, the write happens only if it is still this.',
  'opc-retry-token': 'A repeat with the same token takes effect once.',
};

const SECURITY = {
  signature: {
    type: 'apiKey',
    in: 'header',
    name: 'authorization',
    description: "Oracle's version 1 `rsa-sha256` request signature, which is made anew for each request.",
  },
  ticket: { type: 'http', scheme: 'basic', description: 'From `opctl state env`.' },
};

const json = (schema: JsonSchema): object => ({ 'application/json': { schema } });
const keyed = <T>(names: readonly string[], make: (name: string) => T): Record<string, T> =>
  Object.fromEntries(names.map((name) => [name, make(name)]));
const headersOf = (names: readonly string[]): object =>
  keyed(names, (name) => ({ $ref: `#/components/headers/${name}` }));

function parametersOf(
  { method, path, onlyReads, identify }: Route,
  { query = {}, requiredQuery = [] }: Contract,
): object[] {
  const isSignedWrite = method !== 'GET' && !onlyReads && !identify;
  const headers = [...(path.includes(':id') ? ['if-match'] : []), ...(method === 'POST' ? ['opc-retry-token'] : [])];
  return [
    ...Array.from(path.matchAll(/:(\w+)/g), ([, name]) => ({ name, in: 'path', required: true, schema: TEXT })),
    ...Object.entries(query).map(([name, { description, ...schema }]) => ({
      ...{ name, in: 'query', description, schema },
      required: requiredQuery.includes(name) || undefined,
    })),
    ...(isSignedWrite ? headers : []).map((name) => ({ $ref: `#/components/parameters/${name}` })),
  ];
}

function responsesOf({ status = 200, reply, files, headers = [], others = {} }: Contract): object {
  return {
    [status]: {
      description: status === 202 ? 'Accepted.' : 'Done.',
      headers: headers.length > 0 ? headersOf(headers) : undefined,
      content: reply ? json(reply) : files && keyed(files, () => ({})),
    },
    ...Object.fromEntries(Object.entries(others).map(([other, description]) => [other, { description }])),
    default: { $ref: '#/components/responses/Error' },
  };
}

function operationOf(route: Route): object {
  const { method, path, operation, audience = 'user', identify } = route;
  // A new route is listed at once, and a test asks for its contract.
  const contract = CONTRACTS[`${method} ${path}`] ?? {};
  const { id = operation, body } = contract;
  return {
    operationId: id,
    tags: [SERVICES[path.split('/')[1] ?? '']],
    'x-policy-operation': operation,
    'x-audience': audience,
    security: identify && (path.startsWith(HTTP_BACKEND_PATH) ? [{ ticket: [] }] : []),
    parameters: parametersOf(route, contract),
    requestBody: body && { required: true, content: json(body) },
    responses: responsesOf(contract),
  };
}

function healthCheck(operationId: string, answers: Record<number, string>): object {
  const responses = keyed(Object.keys(answers), (status) => ({
    description: answers[Number(status)],
    content: json(ref('Health')),
  }));
  return { get: { operationId, tags: ['Health'], security: [], responses } };
}

function bodySchemas(): Record<string, JsonSchema> {
  const types = new ModuleTypes(packageFile('scripts', 'generate', 'openapi', 'bodies.ts'));
  return Object.fromEntries([...types.symbols].map(([name, symbol]) => [name, types.definitionOf(symbol)]));
}

/** The schemas that a value refers to, however indirectly. */
function schemasUsedBy(
  value: object,
  all: Readonly<Record<string, JsonSchema>>,
): Record<string, JsonSchema | undefined> {
  const namesIn = (part: unknown): string[] => JSON.stringify(part).match(/(?<=#\/components\/schemas\/)\w+/g) ?? [];
  const used = new Set(namesIn(value));
  for (const name of used) {
    if (!all[name]) throw new Error(`there is no schema ${name}; export it from scripts/generate/openapi/bodies.ts`);
    for (const inner of namesIn(all[name])) used.add(inner);
  }
  return keyed([...used].sort(), (name) => all[name]);
}

export function openApiDocument(): object {
  const paths: Record<string, object> = {
    '/healthz': healthCheck('CheckHealth', { 200: 'The process is alive.' }),
    '/readyz': healthCheck('CheckReadiness', { 200: 'Send requests here.', 503: 'Send them elsewhere.' }),
  };
  for (const route of ROUTES) {
    const path = route.path.replace(/:(\w+)/g, '{$1}');
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operationOf(route) };
  }
  const error = {
    description: 'Refused or failed.',
    headers: headersOf(['opctl-absent', 'retry-after']),
    content: json(ref('ErrorBody')),
  };
  const schemas = { ...bodySchemas(), ...KIND_SCHEMAS };
  return {
    openapi: '3.1.0',
    info: {
      title: 'opctl',
      version: VERSION,
      description:
        'Generated by `npm run generate`. `x-audience` is the kind of caller that a route serves, and ' +
        '`x-policy-operation` what policies see as `request.operation`. docs/api.md has the rules that hold for all routes.',
    },
    servers: [{ url: `http://${DEFAULT_LISTEN}` }],
    security: [{ signature: [] }],
    tags: [...Object.values(SERVICES), 'Health'].map((name) => ({ name })),
    paths,
    components: {
      securitySchemes: SECURITY,
      parameters: Object.fromEntries(
        Object.entries(REQUEST_HEADERS).map(([name, description]) => [
          name,
          { name, in: 'header', description, schema: TEXT },
        ]),
      ),
      headers: Object.fromEntries(
        Object.entries(HEADERS).map(([name, description]) => [name, { description, schema: TEXT }]),
      ),
      responses: { Error: error },
      schemas: schemasUsedBy([paths, error], schemas),
    },
  };
}
