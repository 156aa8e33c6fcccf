import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Parent } from './layout';

/** Keeps the end in view whenever `content` changes, unless the reader has scrolled up. */
export function Terminal({ label, content, children }: Parent & { label: string; content: unknown }): VNode {
  const [box, isFollowing] = [useRef<HTMLDivElement>(null), useRef(true)];
  useLayoutEffect(() => {
    if (isFollowing.current) box.current?.scrollTo(0, box.current.scrollHeight);
  }, [content]);
  return (
    <div
      ref={box}
      class="terminal"
      role="log"
      aria-label={label}
      tabIndex={0}
      onScroll={({ currentTarget: { scrollHeight, scrollTop, clientHeight } }) =>
        (isFollowing.current = scrollHeight - scrollTop - clientHeight < 20)
      }
    >
      {children}
    </div>
  );
}
