import { LARGEST_REQUEST_BODY } from '../model/api';
import type { Client } from './client';
import { requestItems } from './deploy-calls';

/** Asks many questions in as few requests as the backend takes. Resolves to one answer for each, in order. */
export async function askInBatches<Answer>(
  client: Client,
  path: string,
  questions: readonly unknown[],
  mostAtOnce: number,
): Promise<Answer[]> {
  const batches: unknown[][] = [];
  let bytes = 0;
  for (const question of questions) {
    const size = Buffer.byteLength(JSON.stringify(question));
    const last = batches.at(-1);
    const fits = last && last.length < mostAtOnce && bytes + size < LARGEST_REQUEST_BODY / 2;
    if (fits) last.push(question);
    else batches.push([question]);
    bytes = fits ? bytes + size : size;
  }
  const answers: Answer[] = [];
  for (const items of batches)
    answers.push(...(await requestItems<Answer>(client, { method: 'POST', path, body: { items } })));
  return answers;
}
