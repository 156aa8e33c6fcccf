import { REMOVAL_FIELDS } from '../../../src/backend/estate/removal-routes';
import { BULK_KINDS, BULK_READ_PATH } from '../../../src/model/bulk-read';
import { LOCATE_PATH } from '../../../src/model/locators';
import { BLOCKERS_PATH } from '../../../src/model/removals';
import { FINISH_FIELDS, FINISH_PATH, ROLLOUTS_PATH } from '../../../src/model/rollouts';
import { arrayOf, objectOf, ref, TEXT } from '../json-schema';
import { type Contracts, input, paged, wrapped } from './contract';

const LOCATOR = objectOf({
  kind: TEXT,
  by: { type: 'object', description: 'Fields and their values. A value is a text, or another locator.' },
});

/** What a deploy asks besides its writes. */
export const DEPLOY_CONTRACTS: Contracts = {
  [`GET ${ROLLOUTS_PATH}`]: { query: { stack: TEXT }, reply: wrapped(ref('Rollout')) },
  [`POST ${FINISH_PATH}`]: { body: input(FINISH_FIELDS), reply: wrapped(ref('Rollout')) },
  [`POST ${BLOCKERS_PATH}`]: { body: input(REMOVAL_FIELDS), reply: wrapped(ref('Removal')) },
  [`GET ${BULK_READ_PATH}`]: paged(wrapped({ type: 'object', description: 'As a GET of the object shows it.' }), {
    kind: { ...TEXT, enum: BULK_KINDS.map(({ name }) => name) },
    compartmentId: TEXT,
  }),
  [`POST ${LOCATE_PATH}`]: { body: wrapped(LOCATOR), reply: wrapped(objectOf({ ids: arrayOf(TEXT) })) },
};
