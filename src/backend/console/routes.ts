import { OPCTL_SERVICE } from '../../model/api';
import { ACCESS_REQUEST } from '../../model/kinds/access-request';
import { assignmentCollection } from '../assignments/assignments';
import { controlCollection } from '../controls/controls';
import type { Route } from '../http/route';
import { ruleCollection } from '../notifications/rules';
import { subscriptionCollection } from '../notifications/subscriptions';
import { topicCollection } from '../notifications/topics';
import { followActivity } from './activity';
import { guardingAddresses } from './addresses';
import { briefOperator, briefUser } from './briefing';
import { inboxRoute } from './inbox';
import { linkRoute } from './links';
import { matrixRoutes } from './matrix';
import { overviewRoute } from './overview';
import type { ConsoleSite } from './settings';
import { notingTerraform, standingRoute } from './standing';

const REQUEST = `${OPCTL_SERVICE.basePath}${ACCESS_REQUEST.path}/:id`;
const READ = { method: 'GET', operation: 'GetAccessRequest' } as const;

/** Views for the console's pages. Keys can call them too, and each is the operation whose data it shows. */
export const consoleRoutes: Route[] = [
  linkRoute,
  overviewRoute,
  inboxRoute,
  ...matrixRoutes,
  { ...READ, path: `${REQUEST}/briefing`, handle: briefUser },
  { ...READ, path: `${REQUEST}/operatorBriefing`, audience: 'operator', handle: briefOperator },
  {
    method: 'POST',
    onlyReads: true,
    path: `${REQUEST}/activity`,
    operation: 'GetAuditLogReport',
    handle: followActivity,
  },
  standingRoute(controlCollection),
  standingRoute(assignmentCollection),
  standingRoute(topicCollection),
  standingRoute(subscriptionCollection),
  standingRoute(ruleCollection),
];

/** Adds to the routes what having a console asks of them, whoever calls. */
export function withConsoleRules(routes: readonly Route[], { settings }: ConsoleSite): Route[] {
  return routes.map((route) => notingTerraform(guardingAddresses(route, settings.oidc)));
}
