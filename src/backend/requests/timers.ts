import { Worker } from '../background/worker';
import type { Services } from '../http/services';

export function requestWorker(services: Services): Worker {
  return new Worker('requests', async () => undefined, services);
}
