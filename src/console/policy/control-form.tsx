import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { SelectField, TextField } from '../components/fields';
import { usePlaceChoices } from '../components/filters';
import { type Entries, Form } from '../components/form';
import { Page } from '../components/layout';
import { LoadedPage } from '../components/loaded';
import { announce } from '../components/toast';
import { post } from '../lib/api';
import { useLoad } from '../lib/load';
import type { Control } from '../lib/objects';
import { apiPath } from '../lib/paths';
import { navigate, pageUrl } from '../lib/router';
import { useViewer } from '../lib/viewer';
import { TYPE_CHOICES } from '../lib/words';
import { ApproverFields, LimitFields, PreApprovalFields, readTerms } from './control-fields';
import { type Directory, loadDirectory } from './directory';
import { type Held, hold } from './held';
import { TerraformWarning } from './terraform';

function Editor({ held, directory }: { held?: Held<Control>; directory: Directory }): VNode {
  const control: Partial<Control> = held?.object ?? {};
  const [type, setType] = useState<string>(control.resourceType ?? 'EXADATAINFRASTRUCTURE');
  const places = usePlaceChoices('createControl');
  const backUrl = pageUrl(['controls', ...(control.id ? [control.id] : [])]);

  async function save(entries: Entries): Promise<void> {
    const body = readTerms(entries);
    const saving = held
      ? held.write('PUT', { body })
      : post(apiPath('operatorControls'), {
          ...body,
          resourceType: type,
          compartmentId: entries.text('compartmentId'),
        });
    const { id } = (await saving) as Control;
    announce('Saved the control.');
    navigate(pageUrl(['controls', id]));
  }

  return (
    <Page
      title={held ? `Edit ${control.operatorControlName}` : 'Create a control'}
      back={[control.operatorControlName ?? 'Controls', backUrl]}
    >
      <div class="card narrow">
        <Form
          verb={held ? 'Save' : 'Create the control'}
          onSubmit={save}
          beside={
            <a class="button" href={backUrl}>
              Cancel
            </a>
          }
        >
          <TerraformWarning terraform={held?.terraform} asks />
          <TextField name="operatorControlName" label="Name" initial={control.operatorControlName} isRequired />
          {!held && (
            <div class="pair">
              <SelectField name="compartmentId" label="Compartment" choices={places} isRequired />
              <SelectField
                name="resourceType"
                label="Resource type"
                choices={TYPE_CHOICES}
                initial={type}
                onChange={setType}
              />
            </div>
          )}
          <TextField name="description" label="Description" initial={control.description} rows={2} />
          <h2>Approval</h2>
          <PreApprovalFields control={control} type={type} />
          <ApproverFields control={control} directory={directory} />
          <h2>Limits and notifications</h2>
          <LimitFields control={control} directory={directory} />
        </Form>
      </div>
    </Page>
  );
}

/** Without an id, for a new one. */
export function ControlForm({ id }: { id?: string }): VNode {
  const viewer = useViewer();
  const loading = useLoad(
    () => Promise.all([id ? hold<Control>('operatorControls', id) : undefined, loadDirectory(viewer)]),
    [id],
  );
  return (
    <LoadedPage title="Control" from={loading}>
      {([held, directory]) => <Editor held={held} directory={directory} />}
    </LoadedPage>
  );
}
