import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { AccessRequest } from '../../model/kinds/access-request';
import { CheckList } from '../components/checks';
import { RadioField, SelectField, TextField } from '../components/fields';
import { type Entries, Form, mistake } from '../components/form';
import { Page } from '../components/layout';
import { DurationField, readDuration, readTime, TimeField } from '../components/time-fields';
import { post } from '../lib/api';
import { ownPath } from '../lib/paths';
import { navigate, pageUrl } from '../lib/router';
import { useViewer } from '../lib/viewer';
import { TYPE_CHOICES } from '../lib/words';
import { SEVERITY_TITLES } from '../requests/states';
import { readSshKey, SshKeyField } from './ssh-key';

export function RaisePage(): VNode {
  const { builtInActions, caller } = useViewer().overview;
  const [type, setType] = useState<string>('EXADATAINFRASTRUCTURE');
  const [isLater, setLater] = useState(false);
  const keyName = `opctl-ssh-key-${caller.id}`;

  async function raise(entries: Entries): Promise<void> {
    const actions = [...entries.all('actions'), ...entries.list('customActions')];
    if (actions.length === 0) throw mistake('actions', 'Choose at least one.');
    const sshPublicKey = readSshKey(entries);
    const { id } = await post<AccessRequest>(ownPath('accessRequests'), {
      ...{ actions, sshPublicKey },
      resource: entries.text('resource'),
      reason: entries.text('reason'),
      severity: entries.text('severity'),
      durationSeconds: readDuration(entries, 'durationSeconds'),
      timeRequestedForFutureAccess: readTime(entries, 'timeRequestedForFutureAccess'),
      containerDatabases: entries.list('containerDatabases'),
    });
    localStorage.setItem(keyName, sshPublicKey);
    navigate(pageUrl(['requests', id]));
  }

  const options = builtInActions
    .filter(({ resourceTypes }) => resourceTypes.some((each) => each === type))
    .map(({ name, title, description }) => ({ value: name, label: title, hint: description }));
  return (
    <Page
      title="Raise a request"
      back={['My requests', pageUrl(['requests'])]}
      lead="The customer sees what you write here, but not who you are."
    >
      <div class="card narrow">
        <Form verb="Raise the request" onSubmit={raise}>
          <TextField name="resource" label="Machine" hint="Its name or OCID, or COMPARTMENT:NAME." isRequired />
          <SelectField name="type" label="Its type" choices={TYPE_CHOICES} initial={type} onChange={setType} />
          <CheckList
            name="actions"
            label="Actions"
            options={options}
            hint="Ask for the least that does the job: it may need no approval."
          />
          <TextField
            name="customActions"
            label="Custom actions"
            hint="Any that the customer has defined, by name, with commas between."
          />
          {type.includes('AUTONOMOUS') && (
            <TextField name="containerDatabases" label="Container databases" hint="With commas between." />
          )}
          <TextField name="reason" label="Reason" rows={3} isRequired />
          <div class="pair">
            <DurationField name="durationSeconds" label="For how long" initial={3600} isRequired />
            <SelectField name="severity" label="Urgency" choices={Object.entries(SEVERITY_TITLES)} initial="S4" />
          </div>
          <RadioField
            name="when"
            label="Starting"
            choices={[
              ['now', 'Once approved'],
              ['later', 'Later'],
            ]}
            onChange={(when) => setLater(when === 'later')}
          />
          {isLater && <TimeField name="timeRequestedForFutureAccess" label="Start" isRequired />}
          <SshKeyField label="Your SSH public key" initial={localStorage.getItem(keyName) ?? ''} />
        </Form>
      </div>
    </Page>
  );
}
