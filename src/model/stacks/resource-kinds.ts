import * as kinds from '../kinds';
import { ACCESS_REQUEST } from '../kinds/access-request';
import type { Kind } from '../kinds/kind';
import { PROVIDER_NAME } from '../release';

/** Every kind that the provider can write. */
export const WRITABLE_KINDS: readonly Kind[] = Object.values<Kind>(kinds).filter((kind) => kind !== kinds.ACTION);
/** Those that it can only read. */
export const READ_ONLY_KINDS: readonly Kind[] = [kinds.ACTION, ACCESS_REQUEST];

export function kindOfResource(type: string): Kind | undefined {
  return WRITABLE_KINDS.find(({ name }) => type === `${PROVIDER_NAME}_${name}`);
}
