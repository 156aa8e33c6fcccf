import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Values } from '../../model/fields';
import { Check, CheckList, type Option } from '../components/checks';
import { RadioField, SelectField, TextField } from '../components/fields';
import type { Entries } from '../components/form';
import { Loaded } from '../components/loaded';
import { Typed } from '../components/text';
import { DurationField, readDuration } from '../components/time-fields';
import { useLoad } from '../lib/load';
import type { Control, Named } from '../lib/objects';
import { useViewer } from '../lib/viewer';
import type { Choice } from '../lib/words';
import { ANYONE_BY_IAM } from './control';
import { type Directory, loadActions, nameIn } from './directory';

interface Props {
  readonly control: Partial<Control>;
  readonly directory: Directory;
}

const optionsOf = (items: readonly Named[]): Option[] => items.map(({ id, name }) => ({ value: id, label: name }));

export function PreApprovalFields({ control, type }: Pick<Props, 'control'> & { type: string }): VNode {
  const viewer = useViewer();
  const [isAll, setAll] = useState(Boolean(control.isFullyPreApproved));
  const actions = useLoad(() => loadActions(viewer, type), [type]);
  return (
    <>
      <RadioField
        name="isFullyPreApproved"
        label="Without asking, operators may take"
        choices={[
          ['no', 'Chosen actions'],
          ['yes', 'Every action, even root'],
        ]}
        initial={isAll ? 'yes' : 'no'}
        onChange={(value) => setAll(value === 'yes')}
      />
      {!isAll && (
        <Loaded from={actions}>
          {(listed) => (
            <>
              <input type="hidden" name="hasActions" />
              <CheckList
                name="preApprovedOpActionList"
                label="Pre-approved actions"
                initial={control.preApprovedOpActionList}
                options={listed.map(({ name = '', customerDisplayName, description }) => ({
                  value: name,
                  label: `${customerDisplayName} (${name})`,
                  hint: <Typed text={description} />,
                }))}
              />
            </>
          )}
        </Loaded>
      )}
    </>
  );
}

/** A list to tick for those who may list the directory, and a field for OCIDs for those who may not. */
function People({
  name,
  label,
  known,
  initial,
}: {
  name: string;
  label: string;
  known: readonly Named[];
  initial: readonly string[];
}): VNode {
  if (known.length > 0) return <CheckList name={name} label={label} options={optionsOf(known)} initial={initial} />;
  return (
    <TextField
      name={name}
      label={label}
      hint="You may not list them, so give OCIDs, one on each line."
      initial={initial.join('\n')}
      rows={2}
      isCode
    />
  );
}

export function ApproverFields({ control, directory }: Props): VNode {
  const { approverGroupsList: groups = [], approversList: users = [], numberOfApprovers = 1 } = control;
  const [isByIam, setByIam] = useState(groups.includes(ANYONE_BY_IAM));
  return (
    <>
      <RadioField
        name="approvers"
        label="Who approves"
        hint="Approvers also need “use operator-control-accessrequest” where the machine is."
        choices={[
          ['named', 'Chosen groups and users'],
          ['iam', 'Anyone whom IAM allows'],
        ]}
        initial={isByIam ? 'iam' : 'named'}
        onChange={(value) => setByIam(value === 'iam')}
      />
      {!isByIam && (
        <div class="pair">
          <People
            name="approverGroupsList"
            label="Groups"
            known={directory.groups}
            initial={groups.filter((id) => id !== ANYONE_BY_IAM)}
          />
          <People name="approversList" label="Users" known={directory.users} initial={users} />
        </div>
      )}
      <RadioField
        name="numberOfApprovers"
        label="How many must approve"
        choices={[
          ['1', 'One'],
          ['2', 'Two'],
        ]}
        initial={String(numberOfApprovers)}
      />
    </>
  );
}

export function LimitFields({ control, directory }: Props): VNode {
  const { notificationTopicId: topic } = control;
  const topics = [...new Set([...directory.topics.map(({ id }) => id), ...(topic ? [topic] : [])])];
  return (
    <>
      <DurationField
        name="maxDurationSeconds"
        label="Longest access"
        hint="Extensions included, as in 8h. Empty: 30 days."
        initial={control.maxDurationSeconds}
      />
      <div class="pair">
        <TextField
          name="permittedNationalities"
          label="Operators' nationalities"
          hint="As in DE, FR. Empty: any."
          initial={control.permittedNationalities?.join(', ')}
        />
        <TextField
          name="permittedLocations"
          label="Operators' locations"
          hint="As in EU. Empty: any."
          initial={control.permittedLocations?.join(', ')}
        />
      </div>
      <Check
        name="isOutputRecorded"
        label="Record output, for replay"
        hint="It can hold your data."
        initial={control.isOutputRecorded}
      />
      <TextField name="systemMessage" label="Message to operators" initial={control.systemMessage} rows={2} />
      <div class="pair">
        <TextField
          name="emailIdList"
          label="Send mail to"
          hint="Addresses, with commas between."
          initial={control.emailIdList?.join(', ')}
        />
        <SelectField
          name="notificationTopicId"
          label="Notify the topic"
          initial={topic}
          choices={[['', 'None'], ...topics.map((id): Choice => [id, nameIn(directory.topics, id)])]}
        />
      </div>
    </>
  );
}

/** `null` resets a field, and `undefined` leaves it as it is. */
export function readTerms(entries: Entries): Values {
  const [isFullyPreApproved, isByIam] = [
    entries.text('isFullyPreApproved') === 'yes',
    entries.text('approvers') === 'iam',
  ];
  const ids = (name: string): string[] =>
    entries
      .all(name)
      .flatMap((text) => text.split(/[\s,;]+/))
      .filter(Boolean);
  return {
    operatorControlName: entries.text('operatorControlName'),
    description: entries.optional('description') ?? null,
    isFullyPreApproved,
    preApprovedOpActionList: entries.has('hasActions') ? entries.all('preApprovedOpActionList') : undefined,
    approverGroupsList: isByIam ? [ANYONE_BY_IAM] : ids('approverGroupsList'),
    approversList: isByIam ? undefined : ids('approversList'),
    numberOfApprovers: Number(entries.text('numberOfApprovers')),
    maxDurationSeconds: readDuration(entries, 'maxDurationSeconds') ?? null,
    permittedNationalities: entries.list('permittedNationalities'),
    permittedLocations: entries.list('permittedLocations'),
    isOutputRecorded: entries.has('isOutputRecorded'),
    systemMessage: entries.optional('systemMessage') ?? null,
    emailIdList: entries.list('emailIdList'),
    notificationTopicId: entries.optional('notificationTopicId') ?? null,
  };
}
