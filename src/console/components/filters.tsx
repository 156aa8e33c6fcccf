import type { VNode } from 'preact';
import { useId, useState } from 'preact/hooks';
import type { Ability } from '../../model/console/views';
import { useQuery } from '../lib/router';
import { useViewer } from '../lib/viewer';
import { type Choice, TYPE_CHOICES } from '../lib/words';
import { Options } from './fields';
import type { Parent } from './layout';

/** Filters live in the URL, so that a view can be kept or sent on. On a phone they are folded until one is set. */
export function Filters({ names, children }: Parent & { names: readonly string[] }): VNode {
  const [query, change] = useQuery();
  const count = names.filter((name) => query[name]).length;
  const [isOpen, setOpen] = useState(count > 0);
  const clear = (): void => change(Object.fromEntries([...names, 'page'].map((name) => [name, undefined])));
  return (
    <div role="search" class={isOpen ? 'filters open' : 'filters'}>
      <button type="button" class="narrow-only" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
        Filters{count > 0 && ` (${count})`}
      </button>
      {children}
      {count > 0 && (
        <button type="button" onClick={clear}>
          Clear filters
        </button>
      )}
    </div>
  );
}

interface FilterProps {
  readonly name: string;
  readonly label: string;
}

export function ChoiceFilter({
  name,
  label,
  choices,
  any = 'Any',
}: FilterProps & { choices: readonly Choice[]; any?: string }): VNode {
  const [[query, change], id] = [useQuery(), useId()];
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select
        id={id}
        value={query[name] ?? ''}
        onChange={({ currentTarget }) => change({ [name]: currentTarget.value, page: undefined })}
      >
        <Options choices={[['', any], ...choices]} />
      </select>
    </div>
  );
}

export function TextFilter({ name, label }: FilterProps): VNode {
  const [[query, change], id] = [useQuery(), useId()];
  const applied = query[name] ?? '';
  const [draft, setDraft] = useState({ text: applied, basis: applied });
  const apply = (text: string): unknown => text.trim() !== applied && change({ [name]: text.trim(), page: undefined });
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        id={id}
        type="search"
        value={draft.basis === applied ? draft.text : applied}
        onInput={({ currentTarget }) => setDraft({ text: currentTarget.value, basis: applied })}
        onChange={({ currentTarget: { value } }) => (setDraft({ text: value, basis: value.trim() }), apply(value))}
      />
    </div>
  );
}

export function usePlaceChoices(ability: Ability): Choice[] {
  return useViewer()
    .placesTo(ability)
    .map(({ id, name }) => [id, name]);
}

export function PlaceFilter({ ability }: { ability: Ability }): VNode {
  return <ChoiceFilter name="compartment" label="Compartment" choices={usePlaceChoices(ability)} />;
}

export function TypeFilter(): VNode {
  return <ChoiceFilter name="type" label="Resource type" choices={TYPE_CHOICES} />;
}

export function mentions(sought: string | undefined, ...texts: (string | undefined)[]): boolean {
  return !sought || texts.some((text) => text?.toLowerCase().includes(sought.toLowerCase()));
}
