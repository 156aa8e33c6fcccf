import { messageOf } from '../model/errors';
import { serve } from './protocol/serve';

serve(async () => (await import('./resources/provider')).createProvider()).catch((error: unknown) => {
  console.error(messageOf(error));
  process.exit(1);
});
