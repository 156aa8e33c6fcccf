import type { ListedAction, Named, Topic } from '../lib/objects';
import { getAll, unlessHidden } from '../lib/api';
import { apiPath } from '../lib/paths';
import type { Viewer } from '../lib/viewer';
import { byName } from '../lib/words';

/** What a control can refer to, as far as the viewer may list it. */
export interface Directory {
  readonly groups: readonly Named[];
  readonly users: readonly Named[];
  readonly topics: readonly Named[];
}

export async function loadDirectory(viewer: Viewer): Promise<Directory> {
  const inTenancy = { compartmentId: viewer.overview.tenancyId };
  const [groups, users, topics] = await Promise.all([
    viewer.listEverywhere<Named>('listGroups', 'groups', inTenancy),
    viewer.listEverywhere<Named>('listUsers', 'users', inTenancy),
    viewer.listEverywhere<Topic>('listTopics', 'topics'),
  ]);
  const sorted = (items: readonly Named[]): Named[] => items.toSorted(byName(({ name }) => name));
  return { groups: sorted(groups), users: sorted(users), topics: sorted(topics) };
}

export function nameIn(items: readonly Named[], id: string): string {
  return items.find((item) => item.id === id)?.name ?? id;
}

/** The built-in and custom actions of a type. */
export async function loadActions(
  viewer: Viewer,
  resourceType: string,
): Promise<Pick<ListedAction, 'name' | 'customerDisplayName' | 'description'>[]> {
  const compartmentId = viewer.placesTo('listControls')[0]?.id;
  const listed =
    compartmentId &&
    (await unlessHidden(
      getAll<ListedAction>(apiPath('operatorActions'), { compartmentId, resourceType, sortOrder: 'ASC' }),
    ));
  if (listed) return listed;
  const builtIn = viewer.overview.builtInActions.filter(({ resourceTypes }) =>
    resourceTypes.some((type) => type === resourceType),
  );
  return builtIn.map(({ name, title, description }) => ({ name, customerDisplayName: title, description }));
}
