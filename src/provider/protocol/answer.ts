import type { Duplex } from 'node:stream';
import { grpcServer } from './grpc';
import { methodsOf } from './methods';
import type { Provider } from './provider';

export type Answer = (connection: Duplex) => void;

async function shutDown(provider: Provider): Promise<Uint8Array> {
  await provider.close?.().catch((error: unknown) => console.error(`[ERROR] ${String(error)}`));
  setImmediate(() => process.exit(0));
  return new Uint8Array();
}

/** Answers Terraform's calls on a connection that has been admitted. */
export function answerFor(provider: Provider): Answer {
  const grpc = grpcServer(methodsOf(provider).set('/plugin.GRPCController/Shutdown', () => shutDown(provider)));
  return (connection) => void grpc.emit('connection', connection);
}
