import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Ability, Overview, Place } from '../../model/console/views';
import { getAll } from './api';
import { apiPath, type Collection } from './paths';
import type { Query } from './router';

/** Who is signed in, and where they may do what. */
export class Viewer {
  private readonly names: Map<string, string>;

  constructor(readonly overview: Overview) {
    this.names = new Map(overview.places.map(({ id, name }) => [id, name]));
  }

  get isOperator(): boolean {
    return this.overview.caller.type === 'operator';
  }

  placesTo(ability: Ability): Place[] {
    return this.overview.places.filter(({ abilities }) => abilities.includes(ability));
  }

  may(ability: Ability): boolean {
    return this.placesTo(ability).length > 0;
  }

  mayIn(ability: Ability, compartmentId?: string): boolean {
    return this.placesTo(ability).some(({ id }) => id === compartmentId);
  }

  placeName(id = ''): string {
    return this.names.get(id) ?? 'another compartment';
  }

  /** Oracle's lists cover one compartment each, so this asks each in which the viewer may list. */
  async listEverywhere<T>(ability: Ability, collection: Collection, query?: Query): Promise<T[]> {
    const places = this.placesTo(ability).filter(({ id }) => !query?.compartmentId || id === query.compartmentId);
    const lists = await mapInTurns(places, ({ id }) => getAll<T>(apiPath(collection), { ...query, compartmentId: id }));
    return lists.flat();
  }
}

const CALLS_AT_ONCE = 6;

/** Browsers fail calls once too many wait. */
export async function mapInTurns<T, U>(items: readonly T[], map: (item: T) => Promise<U>): Promise<U[]> {
  const [results, queue] = [new Array<U>(items.length), items.entries()];
  const work = async (): Promise<void> => {
    for (const [index, item] of queue) results[index] = await map(item);
  };
  await Promise.all(Array.from({ length: CALLS_AT_ONCE }, work));
  return results;
}

export const ViewerContext = createContext<Viewer | undefined>(undefined);

export function useViewer(): Viewer {
  const viewer = useContext(ViewerContext);
  if (!viewer) throw new Error('nobody is signed in');
  return viewer;
}
