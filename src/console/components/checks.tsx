import type { ComponentChildren, VNode } from 'preact';
import { type FieldProps, Group } from './fields';

interface CheckProps {
  readonly name: string;
  readonly value?: string;
  readonly label: string;
  readonly hint?: ComponentChildren;
  readonly initial?: boolean;
  readonly onChange?: (isChecked: boolean) => void;
}

export function Check({ name, value = 'yes', label, hint, initial, onChange }: CheckProps): VNode {
  return (
    <label class="check">
      <input
        type="checkbox"
        name={name}
        value={value}
        defaultChecked={initial}
        onChange={({ currentTarget }) => onChange?.(currentTarget.checked)}
      />
      <span>
        {label}
        {hint && <small>{hint}</small>}
      </span>
    </label>
  );
}

export type Option = Pick<CheckProps, 'label' | 'hint'> & { readonly value: string };

interface ListProps extends FieldProps {
  readonly options: readonly Option[];
  readonly initial?: readonly string[];
}

/** What is chosen but not among the options is offered too, so that saving a form drops nothing unseen. */
export function CheckList({ options, initial = [], ...field }: ListProps): VNode {
  const unlisted = initial.filter((value) => !options.some((option) => option.value === value));
  return (
    <Group {...field}>
      <div class="check-list">
        {[...options, ...unlisted.map((value) => ({ value, label: value }))].map((option) => (
          <Check key={option.value} name={field.name} {...option} initial={initial.includes(option.value)} />
        ))}
      </div>
    </Group>
  );
}
