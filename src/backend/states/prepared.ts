import { UserError } from '../../model/errors';
import { ApiError } from '../http/errors';
import type { Call, Incoming, Reply, Route } from '../http/route';
import type { Services } from '../http/services';

/**
 * Splits a write so that its slow part does not keep other writes waiting. `prepare` runs before the transaction: it
 * must authorize before it does anything costly, and `handle` must do so again.
 */
export function prepared<T>(
  prepare: (call: Call, services: Services) => Promise<T>,
  handle: (call: Call, preparation: T) => Promise<Reply>,
): Pick<Route, 'hold' | 'handle'> {
  const preparations = new WeakMap<Incoming, T>();
  return {
    async hold(call, services): Promise<void> {
      const preparation = await prepare(call, services).catch((error: unknown) => {
        throw error instanceof UserError ? new ApiError(400, 'InvalidParameter', error.message) : error;
      });
      preparations.set(call.incoming, preparation);
    },
    handle: (call) => handle(call, preparations.get(call.incoming) as T),
  };
}
