import type { Kind } from '../../model/kinds/kind';
import type { Stored } from '../database/table';
import type { Route } from '../http/route';
import type { Collection } from './collection';
import { getRoute, listRoute } from './read-routes';
import { createRoute, deleteRoute, moveRoute, updateRoute } from './write-routes';

/** List, get, create, update, delete and, if the kind can, move. An override replaces the route of its operation. */
export function standardRoutes<T extends Stored>(collection: Collection<Kind, T>, ...overrides: Route[]): Route[] {
  const builders = [
    listRoute,
    getRoute,
    createRoute,
    updateRoute,
    deleteRoute,
    ...(collection.kind.move ? [moveRoute] : []),
  ];
  const routes = [...builders.map((build) => build(collection)), ...overrides];
  return [...new Map(routes.map((route) => [`${route.method} ${route.path}`, route])).values()];
}
