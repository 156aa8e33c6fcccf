import type { Route } from '../http/route';

export const requestRoutes: Route[] = [];
