import type { Route } from '../http/route';

export const eventRoutes: Route[] = [];
