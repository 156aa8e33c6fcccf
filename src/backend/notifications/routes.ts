import { controlCollection } from '../controls/controls';
import type { Route } from '../http/route';
import { deliveryRoutes } from './delivery-routes';
import { ruleRoutes } from './rules';
import { secretRoutes } from './secret-routes';
import { subscriptionCollection, subscriptionRoutes } from './subscriptions';
import { topicRoutes } from './topics';

export const notificationRoutes: Route[] = [
  ...topicRoutes,
  ...subscriptionRoutes,
  ...secretRoutes,
  ...ruleRoutes,
  ...deliveryRoutes(subscriptionCollection),
  ...deliveryRoutes(controlCollection),
].map((route) => ({ ...route, keepsTerms: true }));
