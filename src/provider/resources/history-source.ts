import { objectPath } from '../../client/paths';
import type { Fields } from '../../model/fields';
import { ACCESS_REQUEST, HISTORY_FIELDS } from '../../model/kinds/access-request';
import type { DataSourceType } from '../protocol/provider';
import type { State } from '../protocol/values';
import { toState } from './convert';
import { asFailure } from './failures';
import { blockOf } from './schema';
import type { Session } from './session';

const FIELDS: Fields = {
  accessRequestId: { type: 'string', mode: 'required', description: 'The request.' },
  id: { type: 'string', mode: 'computed', description: 'The path of the list.' },
  items: { type: 'objects', mode: 'computed', description: 'Its steps, oldest first.', fields: HISTORY_FIELDS },
};

export function historySource(session: Session): DataSourceType {
  return {
    schema: blockOf('Lists the steps that an access request has taken.', FIELDS),
    validate: () => undefined,
    async read(config): Promise<State> {
      try {
        const id = `${objectPath(ACCESS_REQUEST, String(config.access_request_id))}/history`;
        const steps = await session.client.list(id, {});
        return { ...config, id, items: steps.map((step) => toState(HISTORY_FIELDS, step)) };
      } catch (error) {
        throw asFailure(error, 'Cannot read the history of the access request', {});
      }
    },
  };
}
