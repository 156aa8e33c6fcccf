import type { Route } from '../http/route';

export const operatorRoutes: Route[] = [];
