import type { Route } from '../http/route';
import { approverRoutes } from './approver-routes';
import { requesterRoutes } from './operator-routes';

export const requestRoutes: Route[] = [...approverRoutes, ...requesterRoutes];
