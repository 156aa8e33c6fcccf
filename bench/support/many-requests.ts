import { connectTo } from '../../src/backend/database/open';
import { accessRequests } from '../../src/backend/requests/tables';
import { newOcid } from '../../src/model/ocid';

/** Stores earlier copies of a request, a minute apart. Raising each would take too long. */
export function copyRequest(url: string, id: string, count: number): Promise<void> {
  return connectTo(url, (connection) =>
    connection.transaction().execute(async (database) => {
      const original = await accessRequests.get(database, id);
      if (!original) throw new Error(`there is no ${id}`);
      for (let number = 1; number <= count; number++) {
        const createdAt = new Date(Date.parse(original.createdAt) - number * 60_000).toISOString();
        const names = { id: newOcid('opctlaccessrequest'), requestId: `${original.requestId}${number}` };
        await accessRequests.save(database, { ...original, ...names, createdAt });
      }
    }),
  );
}
