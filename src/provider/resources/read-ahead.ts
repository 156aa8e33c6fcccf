import { ServiceError } from '../../client/client';
import { LARGEST_PAGE } from '../../model/api';
import { BULK_KINDS, BULK_READ_PATH } from '../../model/bulk-read';
import type { Values } from '../../model/fields';
import type { Kind } from '../../model/kinds/kind';
import type { Session } from './session';

/** A full page costs about as much as this many single reads, so a small stack in a large compartment loses little. */
export const MISSES_PER_PAGE = 20;

interface Cursor {
  misses: number;
  page?: string;
  isFinished: boolean;
  loading?: Promise<void>;
}

/**
 * Refreshes the objects of one kind by pages. Terraform asks for one at a time, and a signed request for each
 * would be a third of a plan's work.
 */
export class ReadAhead {
  private readonly objects = new Map<string, Values>();
  private readonly cursors = new Map<string, Cursor>();

  constructor(
    private readonly kind: Kind,
    private readonly session: Pick<Session, 'client'>,
  ) {}

  /** Gives an object once, if a page has held it. For any other, a single read has to say whether it is gone or forbidden. */
  async take(id: string, compartmentId: unknown): Promise<Values | undefined> {
    if (typeof compartmentId !== 'string' || !BULK_KINDS.includes(this.kind)) return undefined;
    const cursor = this.cursors.get(compartmentId) ?? { misses: 0, isFinished: false };
    this.cursors.set(compartmentId, cursor);
    if (!this.objects.has(id) && !cursor.isFinished) {
      if (!cursor.loading && ++cursor.misses % MISSES_PER_PAGE === 0)
        cursor.loading = this.load(compartmentId, cursor).finally(() => (cursor.loading = undefined));
      await cursor.loading;
    }
    const object = this.objects.get(id);
    this.objects.delete(id);
    return object;
  }

  private async load(compartmentId: string, cursor: Cursor): Promise<void> {
    const query = { kind: this.kind.name, compartmentId, limit: String(LARGEST_PAGE), page: cursor.page };
    try {
      const { headers, body } = await this.session.client.request<{ items: Values[] }>({
        method: 'GET',
        path: BULK_READ_PATH,
        query,
      });
      for (const object of body.items) this.objects.set(String(object.id), object);
      cursor.page = headers['opc-next-page']?.toString();
      cursor.isFinished = cursor.page === undefined;
    } catch (error) {
      if (!(error instanceof ServiceError)) throw error;
      // An older backend has no such route.
      cursor.isFinished = true;
    }
  }
}
