import { messageOf } from '../model/errors';
import { serve } from './protocol/serve';
import { createProvider } from './resources/provider';

serve(createProvider()).catch((error: unknown) => {
  console.error(messageOf(error));
  process.exit(1);
});
