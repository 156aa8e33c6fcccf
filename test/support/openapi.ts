import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv/dist/2020';
import { ROOT } from './files';

export const OPENAPI_FILE = join(ROOT, 'schema', 'openapi.json');

// The published schemas allow further fields, so that clients survive a later release. Here each must be described.
const closed = (_, value) => (value?.type && value.properties ? { additionalProperties: false, ...value } : value);
const document = JSON.parse(readFileSync(OPENAPI_FILE, 'utf8'), closed);
const ajv = new Ajv({ strict: false, validateSchema: false, inlineRefs: false, code: { optimize: false } });
const local = (schema) => JSON.parse(JSON.stringify(schema).replaceAll('#/components/schemas/', ''));
for (const [name, schema] of Object.entries(document.components.schemas)) ajv.addSchema(local(schema), name);

function problemsOf(schema, value, title) {
  const validate = schema.$ref ? ajv.getSchema(local(schema).$ref) : ajv.compile(local(schema));
  if (validate(value)) return [];
  return validate.errors.map(({ instancePath, message, params }) =>
    `${title}${instancePath} ${message} ${params.additionalProperty ?? ''}`.trim(),
  );
}

function requestProblems({ parameters = [], requestBody }, { query = {}, body }) {
  const missing = parameters.filter((each) => each.in === 'query' && each.required && !query[each.name]);
  const schema = requestBody?.content['application/json'].schema;
  return [
    ...missing.map(({ name }) => `it succeeds without ${name}`),
    ...(schema ? problemsOf(schema, JSON.parse(JSON.stringify(body ?? {})), 'request') : []),
  ];
}

function answerProblems({ responses }, { status, headers, text }) {
  const described = responses[status] ?? (status >= 400 && document.components.responses.Error);
  if (!described) return [`the status ${status} is not described`];
  const ours = Object.keys(document.components.headers);
  const strangers = ours.filter((name) => headers[name] && !described.headers?.[name]);
  if (strangers.length > 0) return [`the header ${strangers[0]} is not described`];
  if (!described.content) return text ? ['the answer has a body'] : [];
  const type = headers['content-type']?.split(';')[0];
  if (!described.content[type]) return [`the type ${type} is not described`];
  return described.content[type].schema ? problemsOf(described.content[type].schema, JSON.parse(text), 'answer') : [];
}

/** Where a real call of a route departs from schema/openapi.json. */
export function departures({ method, path }, request, response) {
  const operation = document.paths[path.replace(/:(\w+)/g, '{$1}')]?.[method.toLowerCase()];
  if (!operation) return ['the route is not described; run "npm run generate"'];
  return [
    ...(response.status < 300 ? requestProblems(operation, request) : []),
    ...answerProblems(operation, response),
  ];
}
