import { CONSOLE_PATH } from '../../model/console/sign-in';
import { Store, useStore } from './store';

export type Query = Readonly<Record<string, string | undefined>>;

const current = new Store(new URL(location.href));
addEventListener('popstate', () => current.set(new URL(location.href)));

export function searchOf(query: Query = {}): string {
  const text = String(
    new URLSearchParams(Object.entries(query).flatMap(([name, value]) => (value ? [[name, value]] : []))),
  );
  return text && `?${text}`;
}

/** The address of one of the console's pages, from its segments. */
export function pageUrl(segments: readonly string[], query?: Query): string {
  return [CONSOLE_PATH, ...segments.map(encodeURIComponent)].join('/') + searchOf(query);
}

export function navigate(url: string, { replace = false } = {}): void {
  history[replace ? 'replaceState' : 'pushState'](null, '', url);
  current.set(new URL(location.href));
}

export function useUrl(): URL {
  return useStore(current);
}

export function useQuery(): [Query, (changes: Query) => void] {
  const { pathname, searchParams } = useUrl();
  const query = Object.fromEntries(searchParams);
  return [query, (changes) => navigate(pathname + searchOf({ ...query, ...changes }))];
}

/** Follows a plain click on a link to another page without loading the console anew. */
export function followLink(event: MouseEvent): void {
  const link = event.target instanceof Element && event.target.closest('a');
  if (!link || event.button !== 0 || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
  if (link.origin !== location.origin || !link.pathname.startsWith(CONSOLE_PATH) || link.hash || link.download) return;
  event.preventDefault();
  navigate(link.href);
}
