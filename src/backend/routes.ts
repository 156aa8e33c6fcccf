import { actionRoutes } from './actions/actions';
import { customActionRoutes } from './actions/custom-actions';
import { assignmentRoutes } from './assignments/assignments';
import { consoleRoutes } from './console/routes';
import { controlRoutes } from './controls/controls';
import { bulkReadRoute } from './estate/bulk-read';
import { locateRoute } from './estate/locate';
import { removalRoute } from './estate/removal-routes';
import { eventRoutes } from './events/routes';
import { evidenceRoutes } from './evidence/routes';
import { retryTokenRoute } from './http/retry-tokens';
import type { Route } from './http/route';
import { apiKeyRoutes } from './identity/api-keys';
import { compartmentRoutes } from './identity/compartments';
import { groupRoutes } from './identity/groups';
import { membershipRoutes } from './identity/memberships';
import { policyRoutes } from './identity/policies';
import { userRoutes } from './identity/users';
import { jobRoutes } from './jobs/routes';
import { logGroupRoutes } from './logging/log-groups';
import { logRoutes } from './logging/logs';
import { searchRoutes } from './logging/search-routes';
import { linkRoutes } from './nodes/link-routes';
import { nodeRoutes } from './nodes/nodes';
import { notificationRoutes } from './notifications/routes';
import { operatorRoutes } from './operators/operators';
import { reportRoutes } from './report/routes';
import { requestRoutes } from './requests/routes';
import { resourceRoutes } from './resources/resources';
import { rolloutRoutes } from './rollouts/routes';
import { validationRoutes } from './validations/routes';
import { stackRoutes } from './saved-stacks/routes';
import { stateRoutes } from './states/routes';
import { workRequestRoutes } from './work-requests/work-requests';

export const ROUTES: readonly Route[] = [
  ...controlRoutes,
  ...assignmentRoutes,
  ...validationRoutes,
  ...actionRoutes,
  ...customActionRoutes,
  ...resourceRoutes,
  ...compartmentRoutes,
  ...userRoutes,
  ...groupRoutes,
  ...membershipRoutes,
  ...apiKeyRoutes,
  ...policyRoutes,
  ...logGroupRoutes,
  ...logRoutes,
  ...searchRoutes,
  ...workRequestRoutes,
  retryTokenRoute,
  locateRoute,
  bulkReadRoute,
  removalRoute,
  ...rolloutRoutes,
  ...requestRoutes,
  ...reportRoutes,
  ...evidenceRoutes,
  ...operatorRoutes,
  ...nodeRoutes,
  ...linkRoutes,
  ...eventRoutes,
  ...notificationRoutes,
  ...stateRoutes,
  ...stackRoutes,
  ...jobRoutes,
  ...consoleRoutes,
];
