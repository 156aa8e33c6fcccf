import type { Route } from '../http/route';
import { httpBackendRoutes } from './http-backend';
import { sharedStateRoutes } from './states';

export const stateRoutes: Route[] = [
  ...sharedStateRoutes.map((route): Route => ({ ...route, keepsTerms: true })),
  ...httpBackendRoutes,
];
