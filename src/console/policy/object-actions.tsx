import type { VNode } from 'preact';
import { DialogButton } from '../components/dialog';
import { SelectField, TextField } from '../components/fields';
import type { Parent } from '../components/layout';
import { announce } from '../components/toast';
import { useViewer } from '../lib/viewer';
import type { Choice } from '../lib/words';
import type { Held } from './held';
import { readTags, TagFields } from './tags';
import { TerraformWarning } from './terraform';

interface Props extends Parent {
  readonly held: Held;
  readonly noun: string;
  readonly editUrl: string;
  /** What removing it does. */
  readonly consequence: string;
  readonly reload: () => void;
}

/** Edit, tag, move and remove, as far as the viewer may. */
export function ObjectActions({ held, noun, editUrl, consequence, reload, children }: Props): VNode {
  const { object, may, terraform } = held;
  const others = useViewer().overview.places.filter(({ id }) => id !== object.compartmentId);
  const warning = <TerraformWarning terraform={terraform} asks />;
  const done = (text: string) => (): void => (announce(text), reload());
  return (
    <>
      {may.includes('update') && (
        <>
          <a class="button primary" href={editUrl}>
            Edit
          </a>
          <DialogButton
            label="Tags"
            title={`Tag the ${noun}`}
            verb="Save"
            onSubmit={(entries) => held.write('PUT', { body: readTags(entries) }).then(done('Saved the tags.'))}
          >
            {warning}
            <TagFields {...object} />
          </DialogButton>
        </>
      )}
      {may.includes('move') && others.length > 0 && (
        <DialogButton
          label="Move"
          title={`Move the ${noun}`}
          verb="Move"
          onSubmit={(entries) =>
            held
              .write('POST', { body: { compartmentId: entries.text('compartmentId') } }, 'actions', 'changeCompartment')
              .then(done('Moved.'))
          }
        >
          {warning}
          <SelectField
            name="compartmentId"
            label="To the compartment"
            hint="Its policies then say who may change it."
            choices={others.map(({ id, name }): Choice => [id, name])}
          />
        </DialogButton>
      )}
      {children}
      {may.includes('delete') && (
        <DialogButton
          label="Remove"
          look="warning"
          title={`Remove the ${noun}?`}
          verb="Remove"
          isDangerous
          onSubmit={(entries) =>
            held.write('DELETE', { query: { description: entries.text('description') } }).then(done('Removed.'))
          }
        >
          {warning}
          <p>{consequence}</p>
          <TextField name="description" label="Why" />
        </DialogButton>
      )}
    </>
  );
}
