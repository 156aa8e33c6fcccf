import { type ComponentChildren, createContext, type VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../model/errors';
import { Refusal } from '../lib/api';
import { Notice, type Parent } from './layout';
import { Typed } from './text';

/** What has been filled in, by the fields' names. Those are the API's, so that a refusal finds its field. */
export class Entries {
  constructor(private readonly data: FormData) {}

  text(name: string): string {
    return String(this.data.get(name) ?? '')
      .replaceAll('\r\n', '\n')
      .trim();
  }

  optional(name: string): string | undefined {
    return this.text(name) || undefined;
  }

  has(name: string): boolean {
    return this.data.has(name);
  }

  all(name: string): string[] {
    return this.data.getAll(name).map(String);
  }

  /** Items typed into one field, with commas, semicolons or line breaks between them. */
  list(name: string): string[] {
    return this.text(name)
      .split(/[,;\n]/)
      .map((item) => item.trim())
      .filter(Boolean);
  }
}

/** For a mistake that is found before anything is sent. */
export function mistake(field: string, message: string): Refusal {
  return new Refusal(400, message, [field]);
}

export const FaultContext = createContext<Refusal | undefined>(undefined);

export interface FormProps extends Parent {
  /** The label of its button. */
  readonly verb: string;
  readonly isDangerous?: boolean;
  /** For a form that is not what its page is for. */
  readonly isQuiet?: boolean;
  readonly onSubmit: (entries: Entries) => Promise<unknown>;
  /** Further buttons. */
  readonly beside?: ComponentChildren;
}

function useAttempt(): [isBusy: boolean, error: unknown, attempt: (work: () => Promise<unknown>) => void] {
  const [{ isBusy, error }, setState] = useState<{ isBusy: boolean; error?: unknown }>({ isBusy: false });
  const running = useRef(false);
  function attempt(work: () => Promise<unknown>): void {
    if (running.current) return;
    running.current = true;
    setState({ isBusy: true });
    void Promise.resolve()
      .then(work)
      .then(
        () => setState({ isBusy: false }),
        (error: unknown) => setState({ isBusy: false, error }),
      )
      .finally(() => (running.current = false));
  }
  return [isBusy, error, attempt];
}

function Problem({ error }: { error: unknown }): VNode {
  return (
    <Notice tone="bad">
      <Typed text={messageOf(error)} />
    </Notice>
  );
}

/** After a refusal, all that was typed stays, and the field at fault has the focus. */
export function Form({ verb, isDangerous, isQuiet, onSubmit, beside, children }: FormProps): VNode {
  const [isBusy, error, attempt] = useAttempt();
  const form = useRef<HTMLFormElement>(null);
  const [isPlaced, setPlaced] = useState(false);
  useEffect(() => {
    const field = form.current?.querySelector('.at-fault');
    field?.closest('details')?.setAttribute('open', '');
    field?.querySelector<HTMLElement>('input, select, textarea')?.focus();
    setPlaced(Boolean(field));
  }, [error]);
  return (
    <form
      ref={form}
      onSubmit={(event) => {
        event.preventDefault();
        event.stopPropagation();
        const entries = new Entries(new FormData(event.currentTarget));
        attempt(() => onSubmit(entries));
      }}
    >
      <FaultContext.Provider value={error instanceof Refusal ? error : undefined}>{children}</FaultContext.Provider>
      {error !== undefined && !isPlaced && <Problem error={error} />}
      <div class="buttons">
        <button class={isDangerous ? 'danger' : isQuiet ? undefined : 'primary'} aria-disabled={isBusy}>
          {verb}
        </button>
        {beside}
      </div>
    </form>
  );
}

/** A button that does its work at once, and shows why if that fails. */
export function ActionButton({
  onPress,
  look,
  children,
}: Parent & { onPress: () => Promise<unknown>; look?: 'primary' }): VNode {
  const [isBusy, error, attempt] = useAttempt();
  return (
    <>
      <button type="button" class={look} aria-disabled={isBusy} onClick={() => attempt(onPress)}>
        {children}
      </button>
      {error !== undefined && <Problem error={error} />}
    </>
  );
}
