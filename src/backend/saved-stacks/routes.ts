import { OPCTL_SERVICE } from '../../model/api';
import { STACK, type StackVersion } from '../../model/stacks/stack';
import { endpoint } from '../collections/operations';
import { compartmentScope, getRoute, listRoute, type Scope } from '../collections/read-routes';
import { loadFor } from '../collections/records';
import { deleteRoute, moveRoute } from '../collections/write-routes';
import { notAuthorizedOrNotFound } from '../http/errors';
import { pageOfTable, pageReply, readPaging } from '../http/paging';
import type { Call, Reply, Route } from '../http/route';
import { latestVersion } from '../states/history';
import { historyRoutes, ordinal } from '../states/history-routes';
import { stackCollection } from './collection';
import { contentRoutes, type Contents } from './contents';
import { savingRoutes } from './saving';
import { readZip, type Stack, stacks, stackVersions, type StoredVersion, versionId } from './tables';
import { acceptWork, workRoutes } from './work-requests';

const OWN_PATH = `${OPCTL_SERVICE.basePath}${STACK.path}/:id`;

const load = (call: Call): Promise<Stack> => loadFor(call, stackCollection, 'get');

/** With `compartmentIdInSubtree`, a permission in any compartment below is enough to see what is in that one. */
async function listScope(call: Call): Promise<Scope<Stack>> {
  const { id, compartmentId: top, compartmentIdInSubtree } = call.query;
  const need = stackCollection.need('list');
  if (top && compartmentIdInSubtree === 'true') {
    const isVisible = (compartmentId: string): boolean =>
      call.tree.isWithin(compartmentId, top) && call.gate.allows('ORM_STACK_INSPECT', { compartmentId });
    call.gate.require(need, { compartmentId: call.tree.all().find((each) => isVisible(each.id))?.id ?? top });
    return { where: {}, keep: ({ compartmentId }) => isVisible(compartmentId) };
  }
  if (top || !id) return compartmentScope(call, stackCollection);
  const stack = await stacks.get(call.database, id);
  if (!stack) throw call.gate.missing(need);
  call.gate.require(need, { compartmentId: stack.compartmentId });
  return { where: {} };
}

async function contentsOf(call: Call): Promise<Contents> {
  const { id, version } = await load(call);
  return { stackId: id, stackVersion: version, stateVersion: (await latestVersion(call.database, id))?.version ?? 0 };
}

function presentVersion(stored: StoredVersion): StackVersion {
  const { version, zipSha256, workingDirectory, variables, declaredVariables } = stored;
  const { createdBy, createdByName, timeCreated } = stored;
  return { version, zipSha256, workingDirectory, variables, declaredVariables, createdBy, createdByName, timeCreated };
}

async function listVersions(call: Call): Promise<Reply> {
  const where = { stackId: (await load(call)).id };
  const slice = { ...readPaging(call, OPCTL_SERVICE), where, includesRemoved: false };
  const { items, next } = await pageOfTable(call, stackVersions, slice);
  return pageReply(OPCTL_SERVICE, { items: items.map(presentVersion), next });
}

async function getVersion(call: Call): Promise<Reply> {
  const { id } = await load(call);
  const number = ordinal('version', call.params.version ?? '');
  const version = await stackVersions.get(call.database, versionId(id, number));
  if (!version) throw notAuthorizedOrNotFound(`the stack has no version ${number}.`);
  const zipFileBase64Encoded = (await readZip(call.database, version)).toString('base64');
  return { status: 200, body: { ...presentVersion(version), zipFileBase64Encoded } };
}

const move = moveRoute(stackCollection);

const ROUTES: Route[] = [
  listRoute(stackCollection, listScope),
  getRoute(stackCollection),
  deleteRoute(stackCollection),
  ...savingRoutes,
  { ...move, handle: (call) => move.handle(call).then(() => acceptWork(call, 'CHANGE_STACK_COMPARTMENT')) },
  ...contentRoutes(endpoint(stackCollection, 'get').path, 'Stack', contentsOf),
  { method: 'GET', path: `${OWN_PATH}/versions`, operation: 'ListStackVersions', handle: listVersions },
  { method: 'GET', path: `${OWN_PATH}/versions/:version`, operation: 'GetStackVersion', handle: getVersion },
  ...historyRoutes(`${OWN_PATH}/stateVersions`, 'StackState', load),
  ...workRoutes,
];

export const stackRoutes: Route[] = ROUTES.map((route) => ({ ...route, keepsTerms: true }));
