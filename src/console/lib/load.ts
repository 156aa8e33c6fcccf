import { useEffect, useMemo, useState } from 'preact/hooks';
import { Refusal } from './api';

export interface Loading<T> {
  readonly value?: T;
  /** With a value too, the value is the last one that could be read. */
  readonly error?: unknown;
  readonly reload: () => void;
}

type Outcome<T> = Omit<Loading<T>, 'reload'> & { readonly subject?: object };

/**
 * Loads whenever `keys` change and, with `everySeconds`, again and again while the tab is in view. `load` is given
 * the value that it last returned for the same keys.
 */
export function useLoad<T>(
  load: (last?: T) => Promise<T>,
  keys: readonly unknown[],
  everySeconds?: number,
): Loading<T> {
  const subject = useMemo((): { last?: T } => ({}), keys);
  const [outcome, setOutcome] = useState<Outcome<T>>({});
  const [round, setRound] = useState(0);
  const reload = (): void => setRound((count) => count + 1);

  useEffect(() => {
    let isWanted = true;
    let timer: number | undefined;
    function finish(value?: T, error?: unknown): void {
      if (!isWanted) return;
      subject.last = value;
      setOutcome({ subject, value, error });
      if (everySeconds) timer = window.setTimeout(() => document.hidden || run(), everySeconds * 1000);
    }
    function run(): void {
      // What the caller may no longer see must not stay on the screen.
      const kept = (error: unknown): T | undefined =>
        error instanceof Refusal && error.status === 404 ? undefined : subject.last;
      load(subject.last).then(finish, (error: unknown) => finish(kept(error), error));
    }
    const onReturn = (): unknown => everySeconds && !document.hidden && reload();
    run();
    document.addEventListener('visibilitychange', onReturn);
    return () => {
      isWanted = false;
      clearTimeout(timer);
      document.removeEventListener('visibilitychange', onReturn);
    };
  }, [subject, round, everySeconds]);

  return outcome.subject === subject ? { ...outcome, reload } : { reload };
}
