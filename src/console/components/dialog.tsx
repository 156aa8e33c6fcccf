import type { VNode } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Form, type FormProps } from './form';

interface Props extends Omit<FormProps, 'beside'> {
  /** Of the button that opens it. */
  readonly label: string;
  readonly title: string;
  readonly look?: 'primary' | 'warning';
}

function Dialog({ title, onSubmit, onClose, ...form }: Omit<Props, 'label'> & { onClose: () => void }): VNode {
  const [dialog, id] = [useRef<HTMLDialogElement>(null), useId()];
  const close = (): void => dialog.current?.close();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const cancel = (
    <button type="button" onClick={close}>
      Cancel
    </button>
  );
  return (
    <dialog ref={dialog} aria-labelledby={id} onClose={onClose}>
      <h2 id={id}>{title}</h2>
      <Form {...form} beside={cancel} onSubmit={(entries) => onSubmit(entries).then(close)} />
    </dialog>
  );
}

/** A button that opens a form. The browser's own dialog keeps the focus in, and gives it back. */
export function DialogButton({ label, look, ...dialog }: Props): VNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <button type="button" class={look} aria-haspopup="dialog" onClick={() => setOpen(true)}>
        {label}
      </button>
      {isOpen && <Dialog {...dialog} onClose={() => setOpen(false)} />}
    </>
  );
}
