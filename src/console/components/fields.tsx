import type { ComponentChildren, VNode } from 'preact';
import { useContext, useId, useState } from 'preact/hooks';
import type { Choice } from '../lib/words';
import { FaultContext } from './form';
import type { Parent } from './layout';
import { Typed } from './text';

export interface FieldProps {
  readonly name: string;
  readonly label: string;
  readonly hint?: ComponentChildren;
  readonly isRequired?: boolean;
}

interface Wiring {
  readonly id: string;
  readonly name: string;
  readonly required?: boolean;
  readonly 'aria-describedby': string;
  readonly 'aria-invalid': boolean;
}

/** The API begins a message with the field's name, which the label has said already. */
function useFault(name: string): string | undefined {
  const fault = useContext(FaultContext);
  return fault?.path[0] === name ? fault.message.replace(new RegExp(`^${name}\\S*: `), '') : undefined;
}

function Notes({ id, hint, fault }: { id: string; hint: ComponentChildren; fault?: string }): VNode {
  return (
    <div id={id} class="notes">
      {fault && (
        <div class="fault" role="alert">
          <Typed text={fault} />
        </div>
      )}
      {hint}
    </div>
  );
}

export function Field(props: FieldProps & { children: (wiring: Wiring) => ComponentChildren }): VNode {
  const { name, label, hint, isRequired: required, children } = props;
  const [id, fault] = [useId(), useFault(name)];
  return (
    <div class={fault ? 'field at-fault' : 'field'}>
      <label for={id}>{label}</label>
      {children({ id, name, required, 'aria-describedby': `${id}-notes`, 'aria-invalid': Boolean(fault) })}
      <Notes id={`${id}-notes`} hint={hint} fault={fault} />
    </div>
  );
}

export function Group({ name, label, hint, children }: FieldProps & Parent): VNode {
  const [id, fault] = [useId(), useFault(name)];
  return (
    <fieldset class={fault ? 'field at-fault' : 'field'} aria-describedby={id}>
      <legend>{label}</legend>
      {children}
      <Notes id={id} hint={hint} fault={fault} />
    </fieldset>
  );
}

interface TextProps extends FieldProps {
  readonly initial?: string;
  /** Makes it a box of several lines. */
  readonly rows?: number;
  readonly isCode?: boolean;
}

export function TextField({ initial = '', rows, isCode, ...field }: TextProps): VNode {
  const common = {
    defaultValue: initial,
    class: isCode ? 'code' : undefined,
    spellcheck: !isCode,
    autocomplete: 'off',
  };
  return (
    <Field {...field}>
      {(wiring) =>
        rows ? <textarea {...wiring} {...common} rows={rows} /> : <input type="text" {...wiring} {...common} />
      }
    </Field>
  );
}

interface ChoiceProps extends FieldProps {
  readonly choices: readonly Choice[];
  readonly initial?: string;
  readonly onChange?: (value: string) => void;
}

function useChoice({ choices, initial, onChange }: ChoiceProps): [string | undefined, (value: string) => void] {
  const [chosen, setChosen] = useState(initial);
  const value = choices.some(([each]) => each === chosen) ? chosen : choices[0]?.[0];
  return [value, (next): void => (setChosen(next), onChange?.(next))];
}

export function Options({ choices }: { choices: readonly Choice[] }): VNode {
  return (
    <>
      {choices.map(([value, label]) => (
        <option key={value} value={value}>
          {label}
        </option>
      ))}
    </>
  );
}

export function SelectField(props: ChoiceProps): VNode {
  const [value, choose] = useChoice(props);
  return (
    <Field {...props}>
      {(wiring) => (
        <select {...wiring} value={value} onChange={({ currentTarget }) => choose(currentTarget.value)}>
          <Options choices={props.choices} />
        </select>
      )}
    </Field>
  );
}

export function RadioField(props: ChoiceProps): VNode {
  const [chosen, choose] = useChoice(props);
  return (
    <Group {...props}>
      <div class="radios">
        {props.choices.map(([value, label]) => (
          <label class="check" key={value}>
            <input
              type="radio"
              name={props.name}
              value={value}
              checked={value === chosen}
              onChange={() => choose(value)}
            />
            {label}
          </label>
        ))}
      </div>
    </Group>
  );
}
