import type { VNode } from 'preact';
import { DialogButton } from '../components/dialog';
import { SelectField, TextField } from '../components/fields';
import { usePlaceChoices } from '../components/filters';
import type { Entries } from '../components/form';
import { Notice } from '../components/layout';
import { announce } from '../components/toast';
import { post } from '../lib/api';
import type { Stack } from '../lib/objects';
import { type Collection, ownPath } from '../lib/paths';
import { navigate, pageUrl } from '../lib/router';
import type { Held } from '../policy/held';

interface Props {
  readonly collection: Collection;
  readonly held: Held;
  readonly name: string;
}

export function SaveAsStack({ collection, held: { object, terraform }, name }: Props): VNode | null {
  const places = usePlaceChoices('createStack');
  if (places.length === 0) return null;
  async function save(entries: Entries): Promise<void> {
    const body = { displayName: entries.text('displayName'), compartmentId: entries.text('compartmentId') };
    const { id } = await post<Stack>(ownPath(collection, object.id, 'actions', 'saveAsStack'), body);
    announce('Saved the stack.');
    navigate(pageUrl(['stacks', id]));
  }
  return (
    <DialogButton label="Save as stack" title="Save as a stack" verb="Save" onSubmit={save}>
      <p>The stack describes it in Terraform as it is now. Its first apply adopts it, and changes nothing.</p>
      {terraform && (
        <Notice tone="waiting">
          Terraform manages this already. Take it out of that state before you apply the stack.
        </Notice>
      )}
      <TextField name="displayName" label="Name" initial={name} isRequired />
      <SelectField name="compartmentId" label="Compartment" choices={places} initial={object.compartmentId} />
    </DialogButton>
  );
}
