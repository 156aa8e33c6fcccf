import { useLayoutEffect, useState } from 'preact/hooks';

/** A value outside any component, which components can watch. */
export class Store<T> {
  private readonly listeners = new Set<() => void>();

  constructor(private current: T) {}

  get value(): T {
    return this.current;
  }

  set(value: T): void {
    this.current = value;
    for (const listener of this.listeners) listener();
  }

  watch(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }
}

export function useStore<T>(store: Store<T>): T {
  const [, setSeen] = useState<{ value: T }>();
  useLayoutEffect(() => store.watch(() => setSeen({ value: store.value })), [store]);
  return store.value;
}
