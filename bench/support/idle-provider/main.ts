// A provider with our schema and protocol that does nothing, to show what a run costs whatever the provider does.
import { serve } from '../../../src/provider/protocol/serve';

void serve(async () => (await import('./after-handshake')).answer);
