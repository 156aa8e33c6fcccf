import { locate, type Locator } from '../../client/locate';
import { UserError } from '../../model/errors';
import type { Fields } from '../../model/fields';
import { parseJsonObject } from '../../model/json';
import type { DataSourceType } from '../protocol/provider';
import type { State } from '../protocol/values';
import { asFailure } from './failures';
import { blockOf } from './schema';
import type { Session } from './session';

const FIELDS: Fields = {
  locator: {
    type: 'string',
    mode: 'required',
    description: 'JSON, as in `{"kind": "group", "by": {"name": "security"}}`. A value in `by` can be another locator.',
  },
  ids: { type: 'strings', mode: 'computed', description: 'The ids of the matches that the profile may see.' },
};

export function lookupSource(session: Session): DataSourceType {
  return {
    schema: blockOf('Finds objects of any kind by their names, such as those of another stack.', FIELDS),
    validate: () => undefined,
    async read(config): Promise<State> {
      try {
        const locator = parseJsonObject(String(config.locator));
        if (!locator) throw new UserError('locator: must be a JSON object');
        const [ids = []] = await locate(session.client, [locator as unknown as Locator]);
        return { ...config, ids };
      } catch (error) {
        throw asFailure(error, 'Cannot look up the object', {});
      }
    },
  };
}
