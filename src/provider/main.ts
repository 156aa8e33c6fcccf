import { messageOf } from '../model/errors';
import { serve } from './protocol/serve';

serve(async () => (await import('./after-handshake')).answer).catch((error: unknown) => {
  console.error(messageOf(error));
  process.exit(1);
});
