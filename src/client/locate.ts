import { LOCATE_PATH, type Locator, MOST_LOCATORS } from '../model/locators';
import { askInBatches } from './batches';
import type { Client } from './client';

export type { Locator };

/** For each locator, the ids of the live objects that match it and that the caller may see. */
export async function locate(client: Client, locators: readonly Locator[]): Promise<string[][]> {
  const answers = await askInBatches<{ ids: string[] }>(client, LOCATE_PATH, locators, MOST_LOCATORS);
  return answers.map(({ ids }) => ids);
}
