import { Root } from 'protobufjs/light';
import type { Method } from './grpc';
import { handlersFor, type Request } from './handlers';
import descriptor from './plugin.proto';
import type { Provider } from './provider';

/** What Terraform can call, by path. */
export function methodsOf(provider: Provider): Map<string, Method> {
  const protocol = Root.fromJSON(descriptor);
  const handlers = handlersFor(provider);
  const methods = new Map<string, Method>();
  for (const { name, requestType, responseType } of protocol.lookupService('Provider').methodsArray) {
    const handle = handlers[name];
    if (!handle) throw new Error(`${name} has no handler`);
    const [request, response] = [protocol.lookupType(requestType), protocol.lookupType(responseType)];
    methods.set(`/tfplugin6.Provider/${name}`, async (bytes) =>
      response.encode(await handle(request.decode(bytes) as unknown as Request)).finish(),
    );
  }
  return methods;
}
