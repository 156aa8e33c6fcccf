import type { ComponentChildren, VNode } from 'preact';
import { messageOf } from '../../model/errors';
import { Refusal } from '../lib/api';
import type { Loading } from '../lib/load';
import { Notice, Page } from './layout';
import { Typed } from './text';

interface Props<T> {
  readonly from: Loading<T>;
  readonly children: (value: T) => ComponentChildren;
}

function Failure({ from: { error, value, reload } }: { from: Loading<unknown> }): VNode {
  const isHidden = error instanceof Refusal && error.status === 404;
  return (
    <Notice tone="bad">
      <p>
        {value !== undefined && <strong>What you see may be out of date. </strong>}
        <Typed text={messageOf(error)} />
      </p>
      {isHidden && <p>If you should have access, ask an administrator for a policy that allows it.</p>}
      <button type="button" onClick={reload}>
        Try again
      </button>
    </Notice>
  );
}

/** Shows a value once it is there, and otherwise why it is not. */
export function Loaded<T>({ from, children }: Props<T>): VNode {
  const { value, error } = from;
  return (
    <>
      {error !== undefined && <Failure from={from} />}
      {value !== undefined && children(value)}
      {value === undefined && error === undefined && (
        <p class="loading" role="status">
          Loading…
        </p>
      )}
    </>
  );
}

/** The same for a page whose title depends on the value. */
export function LoadedPage<T>({ title, ...props }: Props<T> & { title: string }): VNode {
  const content = <Loaded {...props} />;
  return props.from.value === undefined ? <Page title={title}>{content}</Page> : content;
}
