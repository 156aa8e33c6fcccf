import type { VNode } from 'preact';

export function Brand(): VNode {
  return (
    <span class="brand">
      <svg viewBox="0 0 24 24" aria-hidden="true">
        <path d="M12 1 3 4.5v7c0 5.3 3.7 9.7 9 11.5 5.3-1.8 9-6.2 9-11.5v-7z" />
        <path d="m8 9 3 3-3 3m5 0h3" />
      </svg>
      Operator access
    </span>
  );
}
