import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { flattenDefinedTags } from '../../model/tags';
import { quote } from '../../model/text';
import { Group, type FieldProps } from '../components/fields';
import { type Entries, mistake } from '../components/form';
import { Chips } from '../components/text';
import type { Placed } from './held';

type Tags = Pick<Placed, 'freeformTags' | 'definedTags'>;

export function TagChips({ freeformTags, definedTags }: Tags): VNode {
  const tags = [...Object.entries(flattenDefinedTags(definedTags)), ...Object.entries(freeformTags)];
  return <Chips items={tags.map(([name, value]) => `${name} = ${value}`)} />;
}

function Pairs({ initial, ...field }: FieldProps & { initial: Readonly<Record<string, string>> }): VNode {
  const [pairs, setPairs] = useState<[string, string][]>([...Object.entries(initial), ['', '']]);
  return (
    <Group {...field}>
      {pairs.map(([name, value], index) => (
        <div class="joined halves" key={index}>
          <input
            type="text"
            name={field.name}
            defaultValue={name}
            placeholder="Name"
            aria-label={`${field.label}: name ${index + 1}`}
          />
          {/* An input would drop the line breaks of a value that has some. */}
          <textarea
            rows={1}
            name={`${field.name}.value`}
            defaultValue={value}
            placeholder="Value"
            aria-label={`${field.label}: value ${index + 1}`}
          />
        </div>
      ))}
      <button type="button" onClick={() => setPairs([...pairs, ['', '']])}>
        Add a row<span class="unseen"> to {field.label}</span>
      </button>
    </Group>
  );
}

export function TagFields({ freeformTags, definedTags }: Tags): VNode {
  return (
    <>
      <Pairs name="freeformTags" label="Free-form tags" initial={freeformTags} hint="Clear a name to remove its tag." />
      <Pairs
        name="definedTags"
        label="Defined tags"
        initial={flattenDefinedTags(definedTags)}
        hint="Named NAMESPACE.KEY. Policies can test these."
      />
    </>
  );
}

function readPairs(entries: Entries, field: string): [name: string, value: string][] {
  const values = entries.all(`${field}.value`);
  const pairs = entries.all(field).map((name, index): [string, string] => [name.trim(), values[index] ?? '']);
  const named = pairs.filter(([name]) => name);
  const twice = named.find(([name], index) => named.findIndex(([other]) => other === name) < index);
  if (twice) throw mistake(field, `${quote(twice[0])} is there twice.`);
  return named;
}

export function readTags(entries: Entries): Tags {
  const namespaces = new Map<string, [string, string][]>();
  for (const [name, value] of readPairs(entries, 'definedTags')) {
    const [, namespace, key] = /^([^.]+)\.(.+)$/.exec(name) ?? [];
    if (!namespace || !key)
      throw mistake('definedTags', `${quote(name)} needs a namespace, as in Operations.CostCenter.`);
    namespaces.set(namespace, [...(namespaces.get(namespace) ?? []), [key, value]]);
  }
  return {
    freeformTags: Object.fromEntries(readPairs(entries, 'freeformTags')),
    definedTags: Object.fromEntries([...namespaces].map(([namespace, tags]) => [namespace, Object.fromEntries(tags)])),
  };
}
