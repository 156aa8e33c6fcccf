import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { Store, useStore } from '../lib/store';
import { Typed } from './text';

const SHOWN_MILLISECONDS = 5000;
const latest = new Store<{ text: string } | undefined>(undefined);

/** Says that something has worked, to screen readers too. */
export function announce(text: string): void {
  latest.set({ text });
}

export function Toast(): VNode {
  const toast = useStore(latest);
  useEffect(() => {
    const timer = setTimeout(() => latest.set(undefined), SHOWN_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [toast]);
  return (
    <div class="toast" role="status">
      {toast && <Typed text={toast.text} />}
    </div>
  );
}
