import {
  type AttributePath,
  type Diagnostic,
  Failure,
  type Instance,
  type Provider,
  type ResourceType,
} from './provider';
import { type Block, encodeBlock } from './schema';
import { conform, decodeState, type Encoded, encodeState, type State, withoutUnknowns } from './values';

const ERROR_SEVERITY = 1;

/** The fields of all requests in plugin.proto. Each method's request has some of them. */
export interface Request {
  readonly type: string;
  readonly id: string;
  readonly version: { toString(): string };
  readonly raw?: Encoded;
  readonly value?: Encoded;
  readonly config?: Encoded;
  readonly prior?: Encoded;
  readonly next?: Encoded;
  readonly memo?: Uint8Array;
}

export type Handler = (request: Request) => Promise<object>;

function encodePath(path: AttributePath): object {
  return { steps: path.map((step) => (typeof step === 'number' ? { index: step } : { attribute: step })) };
}

function encodeDiagnostics(error: unknown): object[] {
  const unexpected: Diagnostic = {
    summary: 'The provider failed',
    detail: (error instanceof Error && error.stack) || String(error),
  };
  return (error instanceof Failure ? error.diagnostics : [unexpected]).map(({ summary, detail, path }) => ({
    severity: ERROR_SEVERITY,
    summary,
    detail,
    path: path?.length ? encodePath(path) : undefined,
  }));
}

function encodeInstance(instance: Instance | null): { state: Encoded; memo?: Buffer } {
  if (!instance) return { state: encodeState(null) };
  return { state: encodeState(withoutUnknowns(instance.state)), memo: Buffer.from(JSON.stringify(instance.memo)) };
}

function decodeInstance(encoded: Encoded | undefined, memo: Uint8Array | undefined): Instance | null {
  const state = decodeState(encoded);
  return state && { state, memo: decodeState({ json: memo }) ?? {} };
}

function configIn(encoded: Encoded | undefined): State {
  return decodeState(encoded) ?? {};
}

function named<T>(types: Readonly<Record<string, T>>, name: string): T {
  const type = Object.hasOwn(types, name) ? types[name] : undefined;
  if (!type) throw new Failure([{ summary: 'Unknown type', detail: `This provider has no ${name}.` }]);
  return type;
}

function encodeSchemas(types: Readonly<Record<string, { schema: Block; version?: number }>>): object {
  return Object.fromEntries(
    Object.entries(types).map(([name, { schema, version }]) => [name, { version, block: encodeBlock(schema) }]),
  );
}

const schemas = new WeakMap<ResourceType, Block>();

/** A type builds its schema when asked, and Terraform upgrades each object's state on each run. */
function schemaOf(type: ResourceType): Block {
  const schema = schemas.get(type) ?? type.schema;
  schemas.set(type, schema);
  return schema;
}

function upgrade(type: ResourceType, { version, raw }: Request): object {
  if (Number(version.toString()) > type.version) {
    throw new Failure([
      { summary: 'The state is too new', detail: 'A newer release of this provider wrote it; upgrade.' },
    ]);
  }
  return { state: encodeState(conform(schemaOf(type), configIn(raw))) };
}

function plan(type: ResourceType, { config, prior, memo }: Request): object {
  const wanted = decodeState(config);
  const current = decodeInstance(prior, memo);
  if (!wanted) {
    if (current) type.planDelete?.(current);
    return { state: encodeState(null), memo };
  }
  const { state, requiresReplace } = type.plan(wanted, current?.state ?? null, current?.memo ?? {});
  return { state: encodeState(state), requiresReplace: requiresReplace.map((name) => encodePath([name])), memo };
}

async function apply(type: ResourceType, request: Request): Promise<object> {
  const prior = decodeInstance(request.prior, request.memo);
  const planned = decodeState(request.next);
  try {
    if (planned) return encodeInstance(await (prior ? type.update(prior, planned) : type.create(planned)));
    if (prior) await type.delete(prior);
    return encodeInstance(null);
  } catch (error) {
    // Terraform stores whatever state comes back, so an empty one would make it forget the object.
    const remaining = (error instanceof Failure && error.leaves) || prior;
    return { ...encodeInstance(remaining), diagnostics: encodeDiagnostics(error) };
  }
}

/** One handler for each method of the Provider service. None rejects: errors become diagnostics. */
export function handlersFor(provider: Provider): Record<string, Handler> {
  const resource = ({ type }: Request): ResourceType => named(provider.resources, type);
  const methods: Record<string, (request: Request) => Promise<object> | object | void> = {
    GetProviderSchema: () => ({
      provider: { block: encodeBlock(provider.schema) },
      resources: encodeSchemas(provider.resources),
      dataSources: encodeSchemas(provider.dataSources),
      // Terraform then asks once for each command, and not each time that it starts the provider.
      capabilities: { schemaCallIsOptional: true, plansDeletions: true },
    }),
    // Terraform has checked the types; everything else depends on files that may not exist until apply.
    ValidateProviderConfig: () => ({}),
    ValidateResourceConfig: (request) => resource(request).validate(configIn(request.value)),
    ValidateDataResourceConfig: ({ type, value }) => named(provider.dataSources, type).validate(configIn(value)),
    ConfigureProvider: ({ config }) => provider.configure(configIn(config)),
    UpgradeResourceState: (request) => upgrade(resource(request), request),
    PlanResourceChange: (request) => plan(resource(request), request),
    ApplyResourceChange: (request) => apply(resource(request), request),
    StopProvider: () => provider.stop(),
    async ReadResource(request) {
      const current = decodeInstance(request.value, request.memo);
      return encodeInstance(current && (await resource(request).read(current)));
    },
    async ImportResourceState(request) {
      const { state, memo } = encodeInstance(await resource(request).import(request.id));
      return { imported: [{ type: request.type, value: state, memo }] };
    },
    ReadDataSource: async ({ type, value }) => ({
      state: encodeState(await named(provider.dataSources, type).read(configIn(value))),
    }),
  };
  return Object.fromEntries(
    Object.entries(methods).map(([name, method]) => [
      name,
      async (request: Request): Promise<object> => {
        try {
          const answer = (await method(request)) ?? {};
          if ('diagnostics' in answer) provider.noteFailure?.();
          return answer;
        } catch (error) {
          provider.noteFailure?.();
          return { diagnostics: encodeDiagnostics(error) };
        }
      },
    ]),
  );
}
