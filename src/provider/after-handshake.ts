// All that the handshake does not need. The bundle holds it as text, which Node compiles while Terraform connects.
import { answerFor } from './protocol/answer';
import { createProvider } from './resources/provider';

export const answer = answerFor(createProvider());
